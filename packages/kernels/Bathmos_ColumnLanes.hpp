#pragma once

#include <Bathmos_BorderVectors.hpp>
#include <Bathmos_Lanes.hpp>
#include <Bathmos_SparseFactors.hpp>

#include <limits>

namespace Bathmos::Details {

/// G_k = Z_k^T (L D L^T)^{-1} Z_k for every block k of symmetric sparse factors, with a column of
/// Z_k in each vector lane.
///
/// The last columns go first. A round sweeps only the rows from the first that its own or a later
/// column touches, which gives the lower triangle of G_k; symmetry gives the rest.
/// Each thread sweeps a whole block, which suits a CPU. ColumnLevels is for a device.
template <class Scalar, class Device, class Lanes = DefaultLanes<Scalar, Device>>
struct ColumnLanes {
  /// Block k has `widest` columns at most. Its G_k goes to squares(firstEntry(k)), by columns.
  void run(int widest) const {
    constexpr int packs = Lanes::count / Lanes::width;
    const ColumnLanes self = *this;
    const Array<Scalar, Device> x =
        allocate<Scalar, Device>("Bathmos::column lanes", std::size_t{Lanes::count} * L.numRows);
    forEach<Device>(
        "Bathmos::clear column lanes", {0, L.numRows}, BATHMOS_LAMBDA(int row) {
          for (int lane = 0; lane < Lanes::count; ++lane) x(at(row) + lane) = 0;
        });
    for (int round = (widest + Lanes::count - 1) / Lanes::count - 1; round >= 0; --round) {
      forEach<Device>(
          "Bathmos::solve column lanes", {0, (sizeOf(blockStart) - 1) * packs},
          BATHMOS_LAMBDA(int item) {
            const int lane = item % packs * Lanes::width;
            self.solvePack(item / packs, round * Lanes::count, lane, x.data() + lane);
          });
    }
  }

  KOKKOS_INLINE_FUNCTION void solvePack(int block, int firstOfRound, int lane, Scalar* x) const {
    const int first = firstColumn(block) + firstOfRound + lane;
    if (first >= firstColumn(block + 1)) return;
    Range rows{blockStart(block + 1), blockStart(block + 1)};
    Scalar size = 0;
    Z.forEachColumn(block, [&](int column, int length, const int* slot, const Scalar* value) {
      for (int k = 0; column >= first && k < length; ++k) {
        rows.begin = slot[k] < rows.begin ? slot[k] : rows.begin;
        size = value[k] > size ? value[k] : size;
      }
    });
    load(block, first, rows, size * negligible, x);
    for (int i = rows.begin; i < rows.end; ++i) substitute(L, i, 1, x);
    for (int i = rows.end - 1; i >= rows.begin; --i) substitute(U, i, inversePivots(i), x);
    project(block, first, x);
  }

  /// A background that is not quite zero keeps a decaying solution from turning subnormal, which
  /// would slow the arithmetic a hundredfold.
  KOKKOS_INLINE_FUNCTION void load(int block, int first, Range rows, Scalar background,
                                   Scalar* x) const {
    for (int i = rows.begin; i < rows.end; ++i)
      Lanes::store(typename Lanes::Pack{} + background, x + at(i));
    Z.forEachColumn(block, [&](int column, int length, const int* slot, const Scalar* value) {
      if (column < first || column >= first + Lanes::width) return;
      for (int k = 0; k < length; ++k) x[at(slot[k]) + (column - first)] += value[k];
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION static void substitute(const CompactRows<Scalar, Device>& T, int i,
                                                     Scalar scale, Scalar* x) {
    auto sum = scale * Lanes::load(x + at(i));
    T.forEachEntry(i,
                   [&](int column, Scalar value) { sum -= value * Lanes::load(x + at(column)); });
    Lanes::store(sum, x + at(i));
  }

  KOKKOS_INLINE_FUNCTION void project(int block, int first, const Scalar* x) const {
    const int origin = firstColumn(block);
    const std::size_t order = firstColumn(block + 1) - origin;
    Scalar* const G = squares.data() + firstEntry(block);
    Z.forEachColumn(block, [&](int column, int length, const int* slot, const Scalar* value) {
      for (int own = first; own < first + Lanes::width && own <= column; ++own) {
        Scalar sum = 0;
        for (int k = 0; k < length; ++k) sum += value[k] * x[at(slot[k]) + (own - first)];
        G[(own - origin) * order + (column - origin)] = sum;
        G[(column - origin) * order + (own - origin)] = sum;
      }
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION static std::size_t at(int row) {
    return std::size_t{Lanes::count} * row;
  }

  static constexpr Scalar epsilon = std::numeric_limits<Scalar>::epsilon();
  static constexpr Scalar negligible = epsilon * epsilon * epsilon;

  CompactRows<Scalar, Device> L;
  CompactRows<Scalar, Device> U;
  Array<const Scalar, Device> inversePivots;
  Array<const int, Device> blockStart;
  BorderVectors<Scalar, Device> Z;
  Array<const int, Device> firstColumn;  ///< of each block, and one more
  Array<const std::size_t, Device> firstEntry;
  Array<Scalar, Device> squares;
};

}  // namespace Bathmos::Details
