#pragma once

#include <Bathmos_VectorKernels.hpp>

#include <vector>

namespace Bathmos::Details {

/// A partition of one rank's rows into the diagonal blocks of a matrix.
struct Blocks {
  std::vector<int> start{0};  ///< block b is rows[start[b]] up to rows[start[b + 1]], in that order
  std::vector<int> rows;
  std::vector<int> band;  ///< the half bandwidth of each block

  int count() const { return sizeOf(start) - 1; }
  Range places(int block) const { return {start[block], start[block + 1]}; }
  int size(int block) const { return start[block + 1] - start[block]; }

  /// Makes a block of the rows appended since the last one.
  void close() { start.push_back(sizeOf(rows)); }

  /// The block of each row, and then -1 for each ghost.
  std::vector<int> membership(int numGhosts = 0) const;

  /// A value for each block, repeated for each of its rows.
  std::vector<int> spread(const std::vector<int>& perBlock, int numGhosts = 0) const;
};

/// The blocks of rows with equal labels, in the order of the labels, which lie in [0, numLabels).
Blocks blocksByLabel(const std::vector<int>& labels, int numLabels);

/// Blocks that are factored and solved side by side. Row i of the block in lane l has the slot
/// firstSlot + i * lanes + l. Short blocks and empty lanes are padded with rows of the identity.
struct Batch {
  int firstSlot;
  int length;
  int band;
  int phase;
  int index;                ///< among all batches
  std::size_t firstFactor;  ///< where the batch's length * band * lanes multipliers begin
};

/// The order in which the band kernels keep rows: by phase, then by batch, lane index fastest.
/// Ghost columns follow the last slot.
struct BlockLayout {
  /// Batches blocks of like shape, and never blocks of different phases.
  BlockLayout(const Blocks& blocks, const std::vector<int>& phaseOfBlock, int numPhases,
              int numGhosts, int numLanes);

  int numSlots() const { return sizeOf(rowOfSlot); }
  Range slotsOf(Range ofBatches) const {
    const auto firstSlot = [&](int batch) {
      return batch < sizeOf(batches) ? batches[batch].firstSlot : numSlots();
    };
    return {firstSlot(ofBatches.begin), firstSlot(ofBatches.end)};
  }

  int lanes;  ///< a power of two
  std::vector<Batch> batches;
  std::vector<Range> batchesOfPhase;
  std::vector<Range> slotsOfPhase;
  std::vector<int> rowOfSlot;  ///< -1 for padding
  std::vector<int> slotOfColumn;
  std::vector<int> seatOfBlock;    ///< batch * lanes + lane
  std::size_t numMultipliers = 0;  ///< in one triangle of all the factors
};

/// Whether `other` is a slot of the same block as `slot`, which lies in `batch`.
KOKKOS_FORCEINLINE_FUNCTION bool inSameBlock(const Batch& batch, int lanes, int slot, int other) {
  return other >= batch.firstSlot && other < batch.firstSlot + batch.length * lanes &&
         ((other - slot) & (lanes - 1)) == 0;
}

/// The part of a BlockLayout that kernels read.
template <class Device>
struct DeviceLayout {
  explicit DeviceLayout(const BlockLayout& layout)
      : batches(toDevice<Device>("Bathmos::batches", layout.batches)),
        rowOfSlot(toDevice<Device>("Bathmos::rowOfSlot", layout.rowOfSlot)),
        slotOfColumn(toDevice<Device>("Bathmos::slotOfColumn", layout.slotOfColumn)) {}

  int numSlots() const { return sizeOf(rowOfSlot); }
  Range allBatches() const { return {0, sizeOf(batches)}; }
  std::size_t bytes() const { return bytesOf(batches, rowOfSlot, slotOfColumn); }

  template <class Scalar>
  void toSlots(const Array<const Scalar, Device>& rows, const Array<Scalar, Device>& slots) const {
    VectorKernels<Scalar, Device>::gather(rowOfSlot, rows, slots);
  }

  /// A gather too: scattered writes cost more than scattered reads.
  template <class Scalar>
  void toRows(const Array<const Scalar, Device>& slots, const Array<Scalar, Device>& rows) const {
    VectorKernels<Scalar, Device>::gather({slotOfColumn, std::pair(0, sizeOf(rows))}, slots, rows);
  }

  /// Calls body(batch, lane) in parallel, for the first lane of each pack of each batch in `range`.
  template <class Lanes, class Body>
  void forEachPack(const char* label, Range range, const Body& body) const {
    constexpr int packs = Lanes::count / Lanes::width;
    const Batch* const all = batches.data();
    forEach<Device>(
        label, {range.begin * packs, range.end * packs}, BATHMOS_LAMBDA(int item) {
          const Batch batch = all[item / packs];
          body(batch, item % packs * Lanes::width);
        });
  }

  Array<const Batch, Device> batches;
  Array<const int, Device> rowOfSlot;
  Array<const int, Device> slotOfColumn;
};

}  // namespace Bathmos::Details
