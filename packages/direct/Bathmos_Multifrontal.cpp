#include <Bathmos_Multifrontal.hpp>

#include <Bathmos_Factorisation.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Substitution.hpp>

namespace Bathmos::Details {
namespace {

template <class Real, class Scalar>
std::unique_ptr<Multifrontal> factorIn(const FrontPlan& plan, const HostRows<Scalar>& rows,
                                       const Distribution& where, std::vector<double> scales,
                                       int triangles) {
  const auto first = plan.tree.placeOfRow.begin() + sumOverLowerRanks(*where.comm, rows.numRows);
  std::vector<int> places(first, first + rows.numRows);
  std::optional<OwnFactors<Real>> factors =
      Factorisation<Real>(plan, *where.comm, {plan, rows, where, places, scales, triangles == 1},
                          triangles)
          .run();
  if (!factors) return nullptr;
  return std::make_unique<Substitution<Real>>(std::move(*factors), where.comm, where.globalRows,
                                              std::move(places), std::move(scales));
}

}  // namespace

template <class Scalar>
std::unique_ptr<Multifrontal> Multifrontal::factor(const FrontPlan& plan,
                                                   const HostRows<Scalar>& rows,
                                                   const Distribution& where,
                                                   std::vector<double> scales, FrontWork kind) {
  const auto make =
      kind.bytes == sizeof(float) ? factorIn<float, Scalar> : factorIn<double, Scalar>;
  return make(plan, rows, where, std::move(scales), kind.triangles);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                        \
  template std::unique_ptr<Multifrontal> Multifrontal::factor(                             \
      const FrontPlan&, const HostRows<Scalar>&, const Distribution&, std::vector<double>, \
      FrontWork);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
