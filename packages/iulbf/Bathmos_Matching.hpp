#pragma once

#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_SparseMatrix.hpp>

#include <optional>

namespace Bathmos::Details {

/// The matrix of the host's set-up. Its entries are finite and not zero, and none is repeated.
using HostMatrix = SparseMatrix<double>;

/// The rows and columns [0, order) of anything that has forEachEntry(), as a HostMatrix.
template <class Rows>
HostMatrix leadingBlock(const Rows& rows, int order, std::size_t mostEntries) {
  HostMatrix block(order);
  block.reserve(order, mostEntries);
  auto sum = longVector<double>(order);
  for (int row = 0; row < order; ++row) {
    rows.forEachEntry(row, [&](int column, double value) {
      if (column < order) sum[column] += value;
    });
    rows.forEachEntry(row, [&](int column, double /*value*/) {
      if (column < order && sum[column] != 0) block.add(column, std::exchange(sum[column], 0));
    });
    block.closeRow();
  }
  return block;
}

/// diag(rows) A diag(columns)
struct Scaling {
  explicit Scaling(int order) : rows(longVector(order, 1.0)), columns(longVector(order, 1.0)) {}

  std::vector<double> rows;
  std::vector<double> columns;
};

/// The rows put to the columns so that the product of the diagonal is largest (Olschowka and
/// Neumaier; Duff and Koster).
struct Matching {
  explicit Matching(const HostMatrix& A);

  std::vector<int> rowOfColumn;     ///< a permutation, even if there is no such matching
  std::optional<int> unmatchedRow;  ///< in that case
  Scaling scaling;                  ///< makes the matched entries of a row its largest
};

/// Whether every entry (rowOfColumn[c], c) is not zero, and at least `share` of its row's largest.
template <class Scalar>
bool holdsLargeEntries(const HostRows<Scalar>& rows, const std::vector<int>& rowOfColumn,
                       double share) {
  for (int own = 0; own < rows.numRows; ++own) {
    double matched = 0;
    double largest = 0;
    rows.forEachEntry(rowOfColumn[own], [&](int column, double value) {
      matched += column == own ? value : 0;
      largest = std::max(largest, std::abs(value));
    });
    if (matched == 0 || std::abs(matched) < share * largest) return false;
  }
  return true;
}

/// Throws a SetupError, on this rank alone, if a matching of the whole matrix left a row out.
void requireStructuralRank(std::optional<int> unmatchedRow, const Distribution& distribution);

}  // namespace Bathmos::Details
