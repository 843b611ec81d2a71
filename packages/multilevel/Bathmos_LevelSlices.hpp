#pragma once

#include <Bathmos_PointOrder.hpp>
#include <Bathmos_PointStair.hpp>
#include <Bathmos_RowSizes.hpp>
#include <Bathmos_SliceWriter.hpp>

namespace Bathmos::Details {

// The matrices of a level, put into slices.

/// D of the stair sweeps. Ranks sweep at the same time, so it grows where a row has much of its
/// weight in ghosts, which keeps the sweeps convergent (Baker, Falgout, Kolev and Yang).
inline double pivotFor(double diagonal, double ofGhosts) {
  return 1.5 * ofGhosts > std::abs(diagonal) ? diagonal + std::copysign(ofGhosts / 2, diagonal)
                                             : diagonal;
}

/// Calls one of two functions for each index whose key is not zero. Sorting them out in the bits of
/// a register spares a branch that would go wrong half the time.
template <class KeyOf, class Negative, class Positive>
void forEachBySign(std::size_t first, std::size_t end, const KeyOf& keyOf, const Negative& negative,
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

/// The splitting of scale A. What the entries lose in Stored goes to D, which keeps the row sums.
/// D is at least `leastShare` of the rest of its row.
template <class Lanes, class Device, class Stored, class Scalar>
PointStair<Lanes, Device, Stored> splitIntoPoints(const HostRows<Scalar>& A, const RowSizes& sizes,
                                                  const PointOrder& order, double leastShare,
                                                  double scale) {
  const auto& rowOf = order.rowOfSlot;
  const SliceWriter<Lanes, Stored> lower(order.numSlots(),
                                         [&](int slot) { return order.lowerIn(slot); });
  const SliceWriter<Lanes, Stored> upper(order.numSlots(),
                                         [&](int slot) { return order.upperIn(slot); });
  using Number = typename Lanes::Scalar;
  const auto pivots = allocate<Number, Kokkos::HostSpace>("Bathmos::pivots", order.numSlots());
  const auto inverses =
      allocate<Number, Kokkos::HostSpace>("Bathmos::inverse pivots", order.numSlots());
  forEachOnHost("Bathmos::split into points", {0, order.numSlots() / Lanes::count}, [&](int slice) {
    for (int slot = slice * Lanes::count; slot < (slice + 1) * Lanes::count; ++slot) {
      auto early = lower.open(slot);
      auto late = upper.open(slot);
      const int row = rowOf[slot];
      pivots(slot) = inverses(slot) = 0;
      if (row < 0) continue;
      double ofGhosts = 0;
      double lost = 0;
      const auto stored = [&](double value) {
        const auto rounded = static_cast<Stored>(scale * value);
        lost += scale * value - rounded;
        return rounded;
      };
      const auto addTo = [&](auto& cursor, std::size_t k) {
        ofGhosts += A.column(k) >= A.numRows ? std::abs(A.value(k)) : 0;
        cursor.add(order.slotOfColumn[A.column(k)], stored(A.value(k)));
      };
      forEachBySign(
          A.start(row), A.start(row + 1),
          [&](std::size_t k) { return order.slotOfColumn[A.column(k)] - slot; },
          [&](std::size_t k) { addTo(early, k); }, [&](std::size_t k) { addTo(late, k); });
      const double diagonal = sizes.diagonal[row];
      const double pivot = pivotFor(
          std::copysign(std::max(std::abs(diagonal), leastShare * sizes.others[row]), diagonal),
          ofGhosts);
      if (pivot != diagonal) late.add(slot, stored(diagonal - pivot));
      pivots(slot) = static_cast<Number>(scale * pivot + lost);
      inverses(slot) = 1 / pivots(slot);
    }
  });
  const typename Device::memory_space memory;
  return {lower.template finish<Device>(), upper.template finish<Device>(),
          Kokkos::create_mirror_view_and_copy(memory, pivots),
          Kokkos::create_mirror_view_and_copy(memory, inverses), order.launches};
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
  for (int slot = 0; slot < numSlots; ++slot) {
    auto cursor = writer.open(slot);
    const int row = rowOf(slot);
    if (row >= 0)
      rows.forEachEntry(row, [&](int column, double value) { write(cursor, row, column, value); });
  }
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
