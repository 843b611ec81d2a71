#pragma once

#include <Bathmos_BorderVectors.hpp>
#include <Bathmos_SparseFactors.hpp>

#include <algorithm>

namespace Bathmos::Details {

/// G_k = Z_k^T (L D U)^{-1} Z_k for every block k of sparse factors that have levels. A launch
/// takes the rows of one level in many columns, so it is wide even where the levels are narrow.
template <class Scalar, class Device>
struct ColumnLevels {
  /// Block k has `widest` columns at most. Its G_k goes to squares(firstEntry(k)), by columns.
  /// `room` is the number of entries that the solutions may take.
  void run(const SparseFactors<Scalar, Device>& factors, int widest, double room) const {
    constexpr int mostLanes = 256;
    const int numRows = factors.lower.numRows;
    if (widest == 0) return;
    const double affordable =
        std::min<double>(room, std::numeric_limits<int>::max()) / std::max(numRows, numColumns);
    const int lanes =
        std::min(widest, static_cast<int>(std::clamp<double>(affordable, 1, mostLanes)));
    const auto x =
        allocate<Scalar, Device>("Bathmos::columns by levels", std::size_t{1} * lanes * numRows);
    for (int first = 0; first < widest; first += lanes) {
      load({first, first + lanes}, x);
      substitute(factors.forward, factors.lower, nullptr, lanes, x.data());
      substitute(factors.backward, factors.upper, factors.inversePivots.data(), lanes, x.data());
      project({first, first + lanes}, x.data());
    }
  }

  /// Lane l of x gets column `round.begin + l` of each block.
  void load(Range round, const Array<Scalar, Device>& x) const {
    fill(x, Scalar(0));
    const ColumnLevels self = *this;
    forEach<Device>(
        "Bathmos::load columns", {0, numColumns}, BATHMOS_LAMBDA(int column) {
          const int place = column - self.firstColumn(self.blockOf(column));
          if (!round.contains(place)) return;
          self.visit(column, [&](int row, Scalar value) {
            x(row * round.size() + place - round.begin) += value;
          });
        });
  }

  static void substitute(const Sweep<Device>& sweep, const CompactRows<Scalar, Device>& T,
                         const Scalar* scale, int lanes, Scalar* x) {
    sweep.runLevels(
        "Bathmos::substitute columns", false, lanes, BATHMOS_LAMBDA(int row, int lane) {
          Scalar sum = (scale == nullptr ? 1 : scale[row]) * x[row * lanes + lane];
          T.forEachEntry(
              row, [&](int column, Scalar value) { sum -= value * x[column * lanes + lane]; });
          x[row * lanes + lane] = sum;
        });
  }

  void project(Range round, const Scalar* x) const {
    const ColumnLevels self = *this;
    const int lanes = round.size();
    forEach<Device>(
        "Bathmos::project columns", {0, numColumns * lanes}, BATHMOS_LAMBDA(int item) {
          const int column = item / lanes;
          const int block = self.blockOf(column);
          const std::size_t order = self.firstColumn(block + 1) - self.firstColumn(block);
          const std::size_t j = round.begin + item % lanes;
          if (j >= order) return;
          Scalar sum = 0;
          self.visit(column,
                     [&](int row, Scalar value) { sum += value * x[row * lanes + item % lanes]; });
          self.squares(self.firstEntry(block) + j * order + (column - self.firstColumn(block))) =
              sum;
        });
  }

  KOKKOS_INLINE_FUNCTION int blockOf(int column) const {
    return lastAtMost(column, static_cast<int>(firstColumn.size()),
                      [&](int block) { return firstColumn(block); });
  }

  /// Calls visitEntry(row, value) for each entry of a column of Z.
  template <class Visit>
  KOKKOS_INLINE_FUNCTION void visit(int column, const Visit& visitEntry) const {
    const BorderShape shape = Z.shapes(Z.borderWith(&BorderShape::firstColumn, column));
    Z.visitColumn(shape, column - shape.firstColumn,
                  [&](int /*column*/, int length, const int* slot, const Scalar* value) {
                    for (int k = 0; k < length; ++k) visitEntry(slot[k], value[k]);
                  });
  }

  BorderVectors<Scalar, Device> Z;
  int numColumns;
  Array<const int, Device> firstColumn;  ///< of each block, and one more
  Array<const std::size_t, Device> firstEntry;
  Array<Scalar, Device> squares;
};

}  // namespace Bathmos::Details
