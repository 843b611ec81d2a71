#include <Bathmos_Coarsening.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_MultilevelOptions.hpp>

namespace Bathmos::Details {
namespace {

/// Where the modes of small aggregates are nearly as many as their rows, as across a plate, a wide
/// prolongator would make the next level larger than this one.
constexpr double dampingOfSmallAggregates = 0.7;
/// If the next level would keep more of the rows, too many couplings were taken to cancel.
constexpr double mostKeptByModes = 0.65;

template <class Scalar, class Device>
class SmoothedAggregation final : public Coarsening<Scalar, Device> {
  using Matrix = ProfiledMatrix<Scalar, Device>;

 public:
  SmoothedAggregation(double threshold, double damping)
      : threshold_(threshold), damping_(damping) {}

  std::unique_ptr<Interpolation> interpolationFor(const Matrix& A, const Matrix& S,
                                                  const NodeSpace* space) const override {
    std::optional<StrongCouplings> strong;
    std::optional<Aggregates> aggregates;
    long long count = 0;
    for (const bool mayCancel : {true, false}) {
      strong.emplace(S.hostRows, *S.halo, S.profile.sizes(), threshold_, mayCancel);
      count = sumOverRanks(*S.comm, 1LL * aggregates.emplace(*strong, S).count);
      if (space == nullptr || space->numModes * count <= mostKeptByModes * A.globalRows) break;
    }
    if (count == 0 || count > mostRowsKept * S.globalRows) return nullptr;
    double damping = isConvective(A.profile) ? 0 : damping_;
    if (space != nullptr && space->numModes * count > boldStep * A.globalRows)
      damping *= dampingOfSmallAggregates;
    auto P = std::make_unique<Interpolation>(Interpolation{{*strong, *aggregates, S, damping}});
    if (space != nullptr) P->bases.emplace(*space, P->weights, A.profile.sizes(), A.comm);
    return P;
  }

 private:
  double threshold_;
  double damping_;
};

}  // namespace

template <class Scalar, class Device>
std::unique_ptr<const Coarsening<Scalar, Device>> aggregation(double threshold, double damping) {
  return std::make_unique<SmoothedAggregation<Scalar, Device>>(threshold, damping);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) \
  template std::unique_ptr<const Coarsening<Scalar, Device>> aggregation(double, double);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
