#include <Bathmos_Step.hpp>

#include <Bathmos_Clusters.hpp>

namespace Bathmos::Details {
namespace {

/// In each floating part, the heaviest row, or the rows of a few nodes far apart, which also keep a
/// body from turning.
template <class Scalar, class Device>
std::vector<char> rowsToPin(const ProfiledMatrix<Scalar, Device>& A, const Cohesion& cohesion) {
  constexpr int nodesToPin = 4;
  const Clusters& parts = cohesion.parts();
  const std::optional<NodeLabels> nodes = A.nodes();
  const bool byNodes = nodes && nodes->size > 1;
  std::vector<char> pinned(A.numRows());
  const auto merit = [&](int row) {
    if (pinned[row] != 0 || !cohesion.floats(parts.of[row])) return 0.0;
    if (byNodes) return seededUniform(nodes->of[row].node);
    return std::abs(A.profile.sizes().diagonal[row]) * (2 + seededUniform(A.globalIndex(row)));
  };
  for (int round = 0; round < (byNodes ? nodesToPin : 1); ++round) {
    const std::vector<double> best = parts.largest(merit);
    for (int row = 0; row < A.numRows(); ++row) {
      if (best[parts.of[row]] > 0 && merit(row) == best[parts.of[row]]) pinned[row] = 1;
    }
  }
  return pinned;
}

}  // namespace

/// The plainer matrix has a few diagonal entries doubled. With as many as there are null vectors,
/// its inverse solves every consistent system of the given one. Each further one costs an
/// iteration.
template <class Scalar, class Device>
Found<Scalar, Device> findFloatingParts(const ProfiledMatrix<Scalar, Device>& A) {
  if (A.profile.sizes().anyZeroDiagonal || A.profile.complexForm()) return {};
  const Cohesion& cohesion = *A.profile.cohesion();
  if (!cohesion.anyCoupledFloats) return {};
  const std::vector<char> pinned = rowsToPin(A, cohesion);
  const double count = cohesion.parts().total([&](int k) { return cohesion.floats(k) ? 1 : 0; });
  Found<Scalar, Device> found{{counted(std::llround(count), "floating part")}};
  const auto doubled = [&](int row, int column, Scalar value) {
    return column == row && pinned[row] != 0 ? 2 * value : value;
  };
  found.matrix.emplace(withValues<Scalar, Device>(A, doubled), A.hints, A.needs);
  if (A.profile.symmetric()) found.matrix->profile.declareSymmetric();
  return found;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) \
  BATHMOS_INSTANTIATE_SEARCH(findFloatingParts, Scalar, Device)
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
