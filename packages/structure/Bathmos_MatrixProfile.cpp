#include <Bathmos_MatrixProfile.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_Symmetry.hpp>

#include <algorithm>
#include <limits>

namespace Bathmos::Details {
namespace {

template <class Scalar>
constexpr double roundingOfAssembly = 500 * std::numeric_limits<Scalar>::epsilon();

template <class T, class Measure>
const T& once(std::optional<T>& known, const Measure& measure) {
  return known ? *known : known.emplace(measure());
}

template <class Scalar>
bool allSumToZero(const HostRows<Scalar>& rows, const RowSizes& sizes, const Comm& comm) {
  bool coupled = false;
  bool cancel = true;
  for (int row = 0; row < rows.numRows && cancel; ++row) {
    if (sizes.others[row] == 0) continue;
    double sum = 0;
    rows.forEachEntry(row, [&](int /*column*/, double value) { sum += value; });
    coupled = true;
    cancel = std::abs(sum) <= roundingOfAssembly<Scalar> * sizes.others[row];
  }
  return onEveryRank(comm, cancel) && onAnyRank(comm, coupled);
}

/// The rows next to a layer that are not yet `seen`, on whichever rank. It goes around hubs.
std::vector<int> nextLayer(const Graph& graph, const Halo& halo, const std::vector<int>& layer,
                           std::vector<char>& seen) {
  constexpr std::size_t hub = 200;
  std::vector<int> next;
  std::vector<char> reached(graph.numColumns);
  const auto visit = [&](int row) {
    if (std::exchange(seen[row], 1) == 0) next.push_back(row);
  };
  for (const int row : layer) {
    if (graph.start[row + 1] - graph.start[row] > hub) continue;
    for (const int column : graph.neighbours(row)) {
      reached[column] = 1;
      if (!graph.isGhost(column)) visit(column);
    }
  }
  halo.addToOwners(reached);
  for (const int row : halo.borderRows) {
    if (reached[row] != 0) visit(row);
  }
  return next;
}

/// Searches breadth first from a few rows of one rank, and compares the last layer with the rest.
bool growsLikeAMesh(const Graph& graph, const Distribution& where) {
  constexpr double fastestOfAMesh = 0.4;
  constexpr int mostLayers = 12;
  const Comm& comm = *where.comm;
  const double enough = std::min(40000.0, static_cast<double>(where.globalRows) / 4);
  std::vector<char> seen(graph.numRows);
  std::vector<int> layer;
  if (rankWithMost(comm, graph.numRows) == comm.getRank() && graph.numRows > 0) {
    for (int k = 0; k < (where.globalRows > 100000 ? 3 : 1); ++k)
      layer.push_back(static_cast<int>(seededUniform(k) * graph.numRows));
  }
  double last = 0;
  double all = 1;
  for (int depth = 0; depth < mostLayers && all < enough; ++depth) {
    layer = nextLayer(graph, *where.halo, layer, seen);
    all += last = sumOverRanks(comm, static_cast<double>(layer.size()));
  }
  return last < fastestOfAMesh * all;
}

}  // namespace

template <class Scalar>
const RowShares& MatrixProfile<Scalar>::shares() const {
  return once(known_->shares, [&] { return sharesOf(rows_, *where_.comm); });
}

template <class Scalar>
const std::optional<Grid>& MatrixProfile<Scalar>::grid() const {
  return once(known_->grid, [&] { return findGrid(rows_, where_); });
}

template <class Scalar>
bool MatrixProfile<Scalar>::scattered() const {
  return once(known_->scattered, [&] { return areScattered(graphOf(rows_), *where_.comm); });
}

template <class Scalar>
bool MatrixProfile<Scalar>::meshLike() const {
  return once(known_->meshLike, [&] { return growsLikeAMesh(graphOf(rows_), where_); });
}

template <class Scalar>
double MatrixProfile<Scalar>::skewness() const {
  return once(known_->skewness, [&] { return symmetric() ? 0 : skewnessOf(rows_, *where_.comm); });
}

template <class Scalar>
const RowSizes& MatrixProfile<Scalar>::sizes() const {
  return once(known_->sizes, [&] { return sizesOf(rows_, *where_.comm); });
}

template <class Scalar>
double MatrixProfile<Scalar>::asymmetry() const {
  return once(known_->asymmetry, [&] { return asymmetryOf(rows_, where_, sizes()); });
}

template <class Scalar>
bool MatrixProfile<Scalar>::rowsSumToZero() const {
  return once(known_->rowsSumToZero, [&] { return allSumToZero(rows_, sizes(), *where_.comm); });
}

template <class Scalar>
bool MatrixProfile<Scalar>::symmetric() const {
  return asymmetry() <= roundingOfAssembly<Scalar>;
}

template <class Scalar>
bool MatrixProfile<Scalar>::looksDefinite() const {
  return !sizes().anyZeroDiagonal && !sizes().anyNegativeDiagonal && symmetric();
}

#define BATHMOS_INSTANTIATE(Scalar) template class MatrixProfile<Scalar>;
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
