#include <Bathmos_Step.hpp>

namespace Bathmos::Details {

template <class Scalar, class Device>
Found<Scalar, Device> findStoredZeros(const ProfiledMatrix<Scalar, Device>& A) {
  constexpr double worthACopy = 0.005;
  constexpr double half = 0.5;
  const RowShares& rows = A.profile.shares();
  const auto showNodes = [&] {
    return rows.inBlocks > half || (!A.profile.symmetric() && A.coupledNodes().size > 1);
  };
  const double share = rows.zerosPerRow / std::max(rows.entriesPerRow, 1.0);
  if (share <= worthACopy || (share <= half && showNodes())) return {};
  Found<Scalar, Device> found{{"stored zeros"}};
  found.matrix.emplace(localMatrixOf<Device>(withoutZeros(A.hostRows), A), A.hints, A.needs);
  return found;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) \
  BATHMOS_INSTANTIATE_SEARCH(findStoredZeros, Scalar, Device)
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
