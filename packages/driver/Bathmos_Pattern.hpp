#pragma once

#include <Bathmos_LocalMatrix.hpp>

#include <algorithm>
#include <vector>

namespace Bathmos::Details {

/// How many entries of a matrix fall into each of side by side cells.
struct Pattern {
  /// Collective.
  Pattern(const Graph& graph, const Distribution& where)
      : side(static_cast<int>(std::min(where.globalRows, 128LL))),
        counts(static_cast<std::size_t>(side) * side) {
    std::vector<int> cellOf(graph.numColumns);
    for (int k = 0; k < graph.numColumns; ++k)
      cellOf[k] =
          static_cast<int>((where.globalIndex(k) - where.indexBase) * side / where.globalRows);
    for (int row = 0; row < graph.numRows; ++row) {
      for (const int column : graph.neighbours(row)) ++counts[cellOf[row] * side + cellOf[column]];
    }
    sumOverRanks(*where.comm, counts);
  }

  int side;
  std::vector<double> counts;  ///< row by row
};

}  // namespace Bathmos::Details
