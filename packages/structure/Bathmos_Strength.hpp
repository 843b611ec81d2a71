#pragma once

// The strength of a coupling is |a_ij| / sqrt(|a_ii a_jj|), which no symmetric scaling changes.

#include <Bathmos_Collectives.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_SparseRows.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {

template <class Rows>
double entryAt(const Rows& rows, int row, int wanted) {
  double entry = 0;
  rows.forEachEntry(row, [&](int column, double value) { entry += column == wanted ? value : 0; });
  return entry;
}

template <class Scalar>
double diagonalEntry(const HostRows<Scalar>& rows, int row) {
  return entryAt(rows, row, row);
}

template <class Scalar>
double inverseRootOfDiagonal(const HostRows<Scalar>& rows, int row) {
  const double diagonal = diagonalEntry(rows, row);
  return diagonal == 0 ? 0 : 1 / std::sqrt(std::abs(diagonal));
}

template <class Scalar>
std::vector<double> inverseRootsOfDiagonal(const HostRows<Scalar>& rows) {
  auto scales = longVector<double>(rows.numRows);
  forEachOnHost("Bathmos::roots of the diagonal", {0, rows.numRows},
                [&](int row) { scales[row] = inverseRootOfDiagonal(rows, row); });
  return scales;
}

/// Calls visit(column, strength) for each coupling of a row to another row of this rank.
/// scale(row) is the inverse root of that row's diagonal entry.
template <class Scalar, class Scale, class Visit>
void forEachCoupling(const HostRows<Scalar>& rows, int row, const Scale& scale,
                     const Visit& visit) {
  const double own = scale(row);
  rows.forEachEntry(row, [&](int column, double value) {
    if (column == row || column >= rows.numRows) return;
    const double strength = std::abs(value) * own * scale(column);
    if (strength > 0 && std::isfinite(strength)) visit(column, strength);
  });
}

/// Rows enough to tell a matrix's structure, without those that are far longer than the others.
inline std::vector<int> sampleOfRows(const Graph& graph) {
  const double mean =
      graph.numRows == 0 ? 0 : 1.0 * (graph.start[graph.numRows] - graph.start[0]) / graph.numRows;
  const int samples = static_cast<int>(std::clamp(2e5 / std::max(mean, 1.0), 50.0, 2000.0));
  const double longest = std::max(200.0, 4 * mean);
  std::vector<int> rows;
  for (int k = 0; k < std::min(samples, graph.numRows); ++k) {
    const int row =
        graph.numRows <= samples ? k : static_cast<int>(seededUniform(k) * graph.numRows);
    if (graph.start[row + 1] - graph.start[row] <= longest) rows.push_back(row);
  }
  return rows;
}

/// Whether most rows couple to other ranks, as when a mesh is numbered at random. Collective.
inline bool areScattered(const Graph& graph, const Comm& comm) {
  double excess = 0;
  for (const int row : sampleOfRows(graph)) {
    const auto columns = graph.neighbours(row);
    const bool atBorder =
        std::any_of(columns.begin(), columns.end(), [&](int k) { return graph.isGhost(k); });
    excess += (atBorder ? 1 : 0) - 0.6;
  }
  return sumOverRanks(comm, excess) > 0;
}

}  // namespace Bathmos::Details
