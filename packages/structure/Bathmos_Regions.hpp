#pragma once

// A run of rows is a region if few couplings leave it. In a mesh numbered at random no run is, and
// aggregates that had to stay within one would be shreds.

#include <Bathmos_Seeded.hpp>
#include <Bathmos_SparseRows.hpp>
#include <Bathmos_Threads.hpp>

#include <algorithm>

namespace Bathmos::Details {

/// Into how many equal runs, at most `most`, the rows can be cut so that these are regions.
/// forEachNeighbour(row, visit) calls visit(column) for each coupling.
template <class ForEachNeighbour>
int numRegions(int numRows, int most, const ForEachNeighbour& forEachNeighbour) {
  constexpr int samples = 1000;
  constexpr double few = 0.1;
  for (int count = most; count > 1; count /= 2) {
    const auto runOf = [&](long long row) { return row * count / numRows; };
    double excess = 0;
    for (int k = 0; k < samples; ++k) {
      const auto row = static_cast<int>(seededUniform(k) * numRows);
      forEachNeighbour(row, [&](int column) {
        if (column < numRows) excess += (runOf(column) == runOf(row) ? 0 : 1) - few;
      });
    }
    if (excess <= 0) return count;
  }
  return 1;
}

/// Raises the fewest rows for a thread until the threads' shares are regions.
template <class ForEachNeighbour>
int fewestForRegions(int numRows, int fewest, const ForEachNeighbour& forEachNeighbour) {
  const int count = numRegions(numRows, numShares(numRows, fewest), forEachNeighbour);
  return std::max(fewest, numRows / count);
}

inline int fewestForRegions(const Graph& graph, int fewest) {
  return fewestForRegions(graph.numRows, fewest, [&](int row, const auto& visit) {
    for (const int column : graph.neighbours(row)) visit(column);
  });
}

}  // namespace Bathmos::Details
