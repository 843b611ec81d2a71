#pragma once

#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_Method.hpp>
#include <Bathmos_PointOrder.hpp>
#include <Bathmos_PointStair.hpp>
#include <Bathmos_Prolongator.hpp>

namespace Bathmos::Details {

/// D of the stair sweeps. Ranks sweep at the same time, so it grows where a row has much of its
/// weight in ghosts, which keeps the sweeps convergent (Baker, Falgout, Kolev and Yang).
inline double pivotFor(double diagonal, double ofGhosts) {
  return 1.5 * ofGhosts > std::abs(diagonal) ? diagonal + std::copysign(ofGhosts / 2, diagonal)
                                             : diagonal;
}

/// The vectors of one level, and the way between their slots and the rows.
template <class Scalar, class Device>
struct LevelVectors {
  using Vector = Array<Scalar, Device>;

  LevelVectors(const std::vector<int>& rowOfSlot, const std::vector<int>& slotOfColumn,
               const std::shared_ptr<const Halo>& halo)
      : slots{0, sizeOf(rowOfSlot)},
        rowOf(toDevice<Device>("Bathmos::rows of slots", rowOfSlot)),
        slotOf(toDevice<Device>(
            "Bathmos::slots of rows",
            std::vector<int>(slotOfColumn.begin(), slotOfColumn.end() - halo->numGhosts()))),
        ghosts(halo, slotOfColumn) {
    constexpr int lanes = DefaultLanes<Scalar, Device>::count;
    for (Vector* vector : {&b, &x, &r})
      *vector = Vector("Bathmos::vector of a level", slots.end + halo->numGhosts() + lanes);
  }

  void toSlots(double factor, const Array<const Scalar, Device>& in, const Vector& out) const {
    VectorKernels<Scalar, Device>::gatherScaled(rowOf, factor, in, out);
  }
  void toRows(double factor, const Vector& in, const Array<Scalar, Device>& out) const {
    VectorKernels<Scalar, Device>::gatherScaled(slotOf, factor, in, out);
  }

  int numRows() const { return sizeOf(slotOf); }
  std::size_t bytes() const { return ghosts.bytes() + bytesOf(rowOf, slotOf, b, x, r); }

  Range slots;
  Array<const int, Device> rowOf;
  Array<const int, Device> slotOf;
  GhostExchange<Scalar, Device> ghosts;
  Vector b;
  Vector x;
  Vector r;
};

/// The splitting of scale A. What the entries lose in Stored goes to D, which keeps the row sums.
template <class Lanes, class Device, class Stored, class Scalar>
PointStair<Lanes, Device, Stored> splitIntoPoints(const HostRows<Scalar>& A,
                                                  const std::vector<double>& diagonal,
                                                  const PointOrder& order, double scale) {
  const auto& rowOf = order.rowOfSlot;
  const SliceWriter<Lanes, Stored> lower(order.numSlots(), [&](int slot) {
    return rowOf[slot] < 0 ? 0 : order.numLower[rowOf[slot]];
  });
  const SliceWriter<Lanes, Stored> upper(order.numSlots(), [&](int slot) {
    return rowOf[slot] < 0 ? 0 : order.numUpper[rowOf[slot]];
  });
  auto inverses = longVector<typename Lanes::Scalar>(order.numSlots(), 1);
  forEachOnHost("Bathmos::split into points", {0, order.numSlots() / Lanes::count}, [&](int slice) {
    for (int slot = slice * Lanes::count; slot < (slice + 1) * Lanes::count; ++slot) {
      auto early = lower.open(slot);
      auto late = upper.open(slot);
      const int row = rowOf[slot];
      if (row < 0) continue;
      double ofGhosts = 0;
      double lost = 0;
      const auto stored = [&](double value) {
        const auto rounded = static_cast<Stored>(scale * value);
        lost += scale * value - rounded;
        return rounded;
      };
      A.forEachEntry(row, [&](int column, double value) {
        if (column == row) return;
        const int other = order.slotOfColumn[column];
        ofGhosts += column >= A.numRows ? std::abs(value) : 0;
        SliceWriter<Lanes, Stored>::addToOneOf(other < slot, early, late, other, stored(value));
      });
      const double pivot = pivotFor(diagonal[row], ofGhosts);
      if (pivot != diagonal[row]) late.add(slot, stored(diagonal[row] - pivot));
      inverses[slot] = 1 / (scale * pivot + lost);
    }
  });
  return {lower.template finish<Device>(), upper.template finish<Device>(),
          toDevice<Device>("Bathmos::inverse pivots", inverses), order.launches};
}

/// The rows `rowOfSlot` of anything that has forEachEntry(), times a factor, with columns in their
/// slots.
template <class Lanes, class Device, class Stored, class Rows>
SlicedRows<Lanes, Device, Stored> inSlices(const Rows& rows, const std::vector<int>& rowOfSlot,
                                           const std::vector<int>& slotOfColumn, double factor) {
  const int numSlots = (sizeOf(rowOfSlot) + Lanes::count - 1) / Lanes::count * Lanes::count;
  const auto rowOf = [&](int slot) { return slot < sizeOf(rowOfSlot) ? rowOfSlot[slot] : -1; };
  const SliceWriter<Lanes, Stored> writer(
      numSlots, [&](int slot) { return rowOf(slot) < 0 ? 0 : rows.length(rowOf(slot)); });
  for (int slot = 0; slot < numSlots; ++slot) {
    auto cursor = writer.open(slot);
    if (rowOf(slot) >= 0)
      rows.forEachEntry(rowOf(slot), [&](int column, double value) {
        cursor.add(slotOfColumn[column], factor * value);
      });
  }
  return writer.template finish<Device>();
}

}  // namespace Bathmos::Details
