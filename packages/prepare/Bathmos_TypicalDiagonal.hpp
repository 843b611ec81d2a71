#pragma once

#include <Bathmos_RowSizes.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {

/// The geometric mean of the diagonal entries, with the sign that most have, in a sample of the
/// rows for which counts(row) holds. Collective.
template <class Counts>
double typicalDiagonal(const Graph& graph, const RowSizes& sizes, const Comm& comm,
                       const Counts& counts) {
  std::vector<double> sums(3);
  for (const int row : sampleOfRows(graph)) {
    if (!counts(row) || sizes.diagonal[row] == 0) continue;
    sums[0] += 1;
    sums[1] += std::log(std::abs(sizes.diagonal[row]));
    sums[2] += std::copysign(1, sizes.diagonal[row]);
  }
  sumOverRanks(comm, sums);
  return std::copysign(std::exp(sums[1] / std::max(sums[0], 1.0)), sums[2]);
}

}  // namespace Bathmos::Details
