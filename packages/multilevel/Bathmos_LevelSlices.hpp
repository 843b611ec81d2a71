#pragma once

#include <Bathmos_RowSizes.hpp>
#include <Bathmos_StairWriter.hpp>

namespace Bathmos::Details {

// The matrices of a level, put into slices.

/// Calls one of two functions for each index whose key is not zero. Sorting them out in the bits of
/// a register spares a branch that would go wrong half the time.
template <class KeyOf, class Negative, class Positive>
KOKKOS_FORCEINLINE_FUNCTION void forEachBySign(std::size_t first, std::size_t end,
                                               const KeyOf& keyOf, const Negative& negative,
                                               const Positive& positive) {
  for (constexpr std::size_t bits = 64; first < end; first += bits) {
    std::uint64_t below = 0;
    std::uint64_t above = 0;
    for (std::size_t k = std::min(end, first + bits); k-- > first;) {
      const int key = keyOf(k);
      below = 2 * below + static_cast<unsigned>(key < 0);
      above = 2 * above + static_cast<unsigned>(key > 0);
    }
    for (; below != 0; below &= below - 1) negative(first + __builtin_ctzll(below));
    for (; above != 0; above &= above - 1) positive(first + __builtin_ctzll(above));
  }
}

/// Fills the slots of a stair splitting of scale A. What the entries lose in Stored goes to D,
/// which keeps the row sums. D is at least `leastShare` of the rest of its row.
template <class Lanes, class Device, class Stored, class Scalar>
struct PointSplitter {
  using Writer = StairWriter<Lanes, Device, Stored>;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(int slot) const {
    if (const int later = out.rowAhead(slot, 8); later >= 0) A.prefetch(later);
    auto cursors = out.open(slot);
    const int row = out.rowOfSlot(slot);
    out.pivots(slot) = out.inverses(slot) = 0;
    if (row < 0) return;
    double ofGhosts = 0;
    double lost = 0;
    const auto stored = [&](double value) {
      const auto rounded = static_cast<Stored>(scale * value);
      lost += scale * value - rounded;
      return rounded;
    };
    const auto slotOf = [&](std::size_t k) { return out.slotOfColumn(A.column(k)); };
    const auto addTo = [&](int side, std::size_t k) {
      ofGhosts += A.column(k) >= A.numRows ? fabs(A.value(k)) : 0;
      cursors.in[side].add(slotOf(k), stored(A.value(k)));
    };
    if constexpr (runsOnHost<Device>) {
      forEachBySign(
          A.start(row), A.start(row + 1), [&](std::size_t k) { return slotOf(k) - slot; },
          [&](std::size_t k) { addTo(Writer::inL, k); },
          [&](std::size_t k) { addTo(Writer::inU, k); });
    } else {
      for (std::size_t k = A.start(row); k < A.start(row + 1); ++k) {
        if (slotOf(k) != slot) addTo(cursors.sideOf(slotOf(k)), k);
      }
    }
    const double least = leastShare * others(row);
    const double own = diagonal(row);
    const double pivot =
        growth * pivotFor(fabs(own) < least ? copysign(least, own) : own, ofGhosts);
    if (pivot != own) cursors.in[Writer::ofDiagonal].add(slot, stored(own - pivot));
    out.pivots(slot) = static_cast<typename Lanes::Scalar>(scale * pivot + lost);
    out.inverses(slot) = 1 / out.pivots(slot);
  }

  Writer out;
  SparseRows<Scalar, Device> A;
  Array<const double, Device> diagonal;
  Array<const double, Device> others;
  double leastShare;
  double scale;
  double growth;
};

template <class Lanes, class Stored, class Scalar, class Device>
PointStair<Lanes, Device, Stored> splitIntoPoints(const SparseRows<Scalar, Device>& A,
                                                  const RowSizes& sizes, const PointOrder& order,
                                                  double leastShare, double scale) {
  const StairWriter<Lanes, Device, Stored> out(order, 1);
  const auto diagonal = seenFrom<Device>("Bathmos::diagonal", sizes.diagonal);
  const auto others = seenFrom<Device>("Bathmos::sizes of couplings", sizes.others);
  return dampedWithinPhases([&](double growth) {
    out.run("Bathmos::split into points", PointSplitter<Lanes, Device, Stored, Scalar>{
                                              out, A, diagonal, others, leastShare, scale, growth});
    return out.finish(order);
  });
}

/// The rows `rowOfSlot` of anything that has forEachEntry(). write(cursor, row, column, value) adds
/// an entry.
template <class Lanes, class Device, class Stored, class Rows, class Write>
SlicedRows<Lanes, Device, Stored> slicesOf(const Rows& rows, const std::vector<int>& rowOfSlot,
                                           int height, int width, const Write& write) {
  const int numSlots = (sizeOf(rowOfSlot) + Lanes::count - 1) / Lanes::count * Lanes::count;
  const auto rowOf = [&](int slot) { return slot < sizeOf(rowOfSlot) ? rowOfSlot[slot] : -1; };
  const SliceWriter<Lanes, Stored> writer(
      numSlots, [&](int slot) { return rowOf(slot) < 0 ? 0 : rows.length(rowOf(slot)); }, height,
      width);
  const auto fillSlice = [&](int slice) {
    for (int slot = slice * Lanes::count; slot < (slice + 1) * Lanes::count; ++slot) {
      auto cursor = writer.open(slot);
      const int row = rowOf(slot);
      if (row >= 0)
        rows.forEachEntry(row,
                          [&](int column, double value) { write(cursor, row, column, value); });
    }
  };
  forEachOnHost("Bathmos::put into slices", {0, numSlots / Lanes::count}, fillSlice);
  return writer.template finish<Device>();
}

/// Single entries times a factor, with columns in their slots.
template <class Lanes, class Device, class Stored, class Rows>
SlicedRows<Lanes, Device, Stored> inSlices(const Rows& rows, const std::vector<int>& rowOfSlot,
                                           const std::vector<int>& slotOfColumn, double factor) {
  return slicesOf<Lanes, Device, Stored>(rows, rowOfSlot, 1, 1,
                                         [&](auto& cursor, int /*row*/, int column, double value) {
                                           cursor.add(slotOfColumn[column], factor * value);
                                         });
}

}  // namespace Bathmos::Details
