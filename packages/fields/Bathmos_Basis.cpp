#include <Bathmos_Basis.hpp>

#include <Bathmos_AuxiliarySpaces.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_LowestOrder.hpp>

namespace Bathmos::Details {

template <class Scalar, class Device>
Basis findBasis(const ProfiledMatrix<Scalar, Device>& A, Maker<Scalar, Device> maker) {
  constexpr double longestRowOnTetrahedra = 22;
  if (!mayHaveOtherBasis(A)) return {};
  if (auto labels = findHigherOrders(A.hostRows, A, A.profile.sizes())) return {std::move(labels)};
  if (A.profile.shares().entriesPerRow > longestRowOnTetrahedra || !mayHaveEdgeElements(A.profile))
    return {};
  const auto ends = findEdgeEnds(A.hostRows, A, A.profile.sizes());
  return ends ? Basis{std::nullopt, withMadeUpPositions(A, *ends, maker)} : Basis();
}

#define BATHMOS_INSTANTIATE(Scalar, Device) \
  template Basis findBasis(const ProfiledMatrix<Scalar, Device>&, Maker<Scalar, Device>);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
