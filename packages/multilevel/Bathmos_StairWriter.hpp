#pragma once

#include <Bathmos_PointOrder.hpp>
#include <Bathmos_PointStair.hpp>
#include <Bathmos_SliceWriter.hpp>
#include <Bathmos_Uneven.hpp>

#include <cmath>

namespace Bathmos::Details {

/// D of the stair sweeps. Ranks sweep at the same time, so it grows where a row has much of its
/// weight in ghosts, which keeps the sweeps convergent (Baker, Falgout, Kolev and Yang).
KOKKOS_INLINE_FUNCTION double pivotFor(double diagonal, double ofGhosts) {
  return 1.5 * ofGhosts > fabs(diagonal) ? diagonal + copysign(ofGhosts / 2, diagonal) : diagonal;
}

/// What a kernel needs to fill a PointStair.
template <class Lanes, class Device, class Stored>
struct StairWriter {
  using Number = typename Lanes::Scalar;
  using Writer = SliceWriter<Lanes, Stored, Device>;
  using Cursor = typename Writer::Cursor;

  /// The cursors of one slot.
  struct Row {
    KOKKOS_FORCEINLINE_FUNCTION int sideOf(int slot) const {
      return !runsOnHost<Device> && phase.contains(slot) ? inE : slot < phase.begin ? inL : inU;
    }

    Cursor in[3];
    Range phase;
  };
  enum Side { inL, inU, inE, ofDiagonal = runsOnHost<Device> ? inU : inE };

  /// For blocks of some size. The order must outlive it.
  StairWriter(const PointOrder& order, int size)
      : rowOfSlot(seenFrom<Device>("Bathmos::rows of slots", order.rowOfSlot)),
        slotOfColumn(seenFrom<Device>("Bathmos::slots of columns", order.slotOfColumn)),
        pivots(allocate<Number, Device>("Bathmos::pivots", rowOfSlot.size() * size * size)),
        inverses(allocate<Number, Device>("Bathmos::inverse pivots", pivots.size())) {
    const auto writerFor = [&](const std::vector<int>& lengths) {
      const auto lengthOf = [&](int slot) {
        return order.rowOfSlot[slot] < 0 ? 0 : lengths[order.rowOfSlot[slot]];
      };
      return Writer(order.numSlots(), lengthOf, size, size);
    };
    lower = writerFor(order.numLower);
    upper = writerFor(order.numUpper);
    if (runsOnHost<Device>) return;
    within = writerFor(order.numWithin);
    for (int k = 0; k < sizeOf(order.launches); ++k) phases[k] = order.launches[k][0];
  }

  KOKKOS_FORCEINLINE_FUNCTION Row open(int slot) const {
    if (runsOnHost<Device>) return {{lower.open(slot), upper.open(slot), {}}, {slot, slot + 1}};
    int k = 0;
    while (slot >= phases[k].end) ++k;
    return {{lower.open(slot), upper.open(slot), within.open(slot)}, phases[k]};
  }

  /// The row of a slot some way ahead, or -1. The slots take a window's rows out of order, so a CPU
  /// must be told which to fetch.
  KOKKOS_FORCEINLINE_FUNCTION int rowAhead(int slot, int distance) const {
    const bool exists = slot + distance < static_cast<int>(rowOfSlot.size());
    return runsOnHost<Device> && exists ? rowOfSlot(slot + distance) : -1;
  }

  /// Calls fill(slot) for each slot.
  template <class Fill>
  void run(const char* label, const Fill& fill) const {
    forEachUnevenly<Device>(
        label, {0, sizeOf(rowOfSlot) / Lanes::width}, BATHMOS_LAMBDA(int pack) {
          for (int slot = pack * Lanes::width; slot < (pack + 1) * Lanes::width; ++slot) fill(slot);
        });
  }

  PointStair<Lanes, Device, Stored> finish(const PointOrder& order) const {
    return {lower.template finish<Device>(),
            upper.template finish<Device>(),
            within.template finish<Device>(),
            pivots,
            inverses,
            order.launches};
  }

  Array<const int, Device> rowOfSlot;
  Array<const int, Device> slotOfColumn;
  Array<Number, Device> pivots;
  Array<Number, Device> inverses;
  Writer lower;
  Writer upper;
  Writer within;
  Range phases[PointOrder::mostWidePhases];  ///< on a device
};

/// Within a phase the sweeps are Jacobi's, which must be damped. split(growth) makes the splitting
/// with D multiplied by that.
template <class Split>
auto dampedWithinPhases(const Split& split) {
  constexpr double ofRadius = 0.7;  // above 1/2 the sweeps converge
  const auto plain = split(1);
  const double growth = plain.within.empty() ? 1 : ofRadius * plain.radiusWithinPhases();
  return growth > 1 ? split(growth) : plain;
}

}  // namespace Bathmos::Details
