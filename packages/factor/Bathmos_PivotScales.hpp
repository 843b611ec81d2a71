#pragma once

#include <Bathmos_MatrixProfile.hpp>

namespace Bathmos::Details {

/// The diagonal S under which the pivots of S A S are of order 1, in powers of two. A row of a
/// second field, or one without a diagonal, gets its pivot from the Schur complement. Collective.
template <class Scalar>
std::vector<double> pivotScales(const HostRows<Scalar>& rows, const Halo& halo,
                                const MatrixProfile<Scalar>& profile) {
  const RowSizes& sizes = profile.sizes();
  const bool hasWeakRows = sizes.anyZeroDiagonal || sizes.jacobiBound > wildJacobiBound;
  const FieldLabels* second =
      hasWeakRows && profile.secondField() ? &*profile.secondField() : nullptr;
  const auto isWeak = [&](int row) {
    return sizes.diagonal[row] == 0 || (second && (*second)[row]);
  };
  const auto scaleFor = [](double pivot) { return std::exp2(-std::floor(std::logb(pivot) / 2)); };
  std::vector<double> scales(rows.numRows);
  for (int row = 0; row < rows.numRows; ++row)
    scales[row] = isWeak(row) ? 0 : scaleFor(sizes.diagonal[row]);
  if (!hasWeakRows) return scales;
  scales = halo.withGhosts(std::move(scales));
  std::vector<double> ofRow(rows.numRows);
  std::vector<double> ofColumn(scales.size());
  for (int row = 0; row < rows.numRows; ++row) {
    for (std::size_t k = rows.start(row); k < rows.start(row + 1); ++k) {
      ofRow[row] += std::abs(rows.value(k)) * scales[rows.column(k)];
      ofColumn[rows.column(k)] += std::abs(rows.value(k)) * scales[row];
    }
  }
  halo.addToOwners(ofColumn);
  scales.resize(rows.numRows);
  for (int row = 0; row < rows.numRows; ++row) {
    if (!isWeak(row)) continue;
    const double pivot = std::abs(sizes.diagonal[row]) + ofRow[row] * ofColumn[row];
    scales[row] = scaleFor(pivot > 0 ? pivot : sizes.of(row) > 0 ? sizes.of(row) : 1);
  }
  return scales;
}

}  // namespace Bathmos::Details
