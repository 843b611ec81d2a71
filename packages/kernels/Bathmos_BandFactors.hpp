#pragma once

#include <Bathmos_BandBatch.hpp>
#include <Bathmos_PivotReport.hpp>
#include <Bathmos_SparseRows.hpp>

#include <limits>
#include <optional>

namespace Bathmos::Details {

/// A right-hand side that is simply read.
template <class Lanes>
struct PlainRightHandSide {
  const typename Lanes::Scalar* b;
  KOKKOS_FORCEINLINE_FUNCTION typename Lanes::Pack operator()(int slot) const {
    return Lanes::load(b + slot);
  }
};

/// The factors of all the diagonal blocks of a layout. Vectors are in slot order.
template <class Scalar, class Device, class Lanes = DefaultLanes<Scalar, Device>,
          class Stored = Scalar>
class BandFactors {
 public:
  explicit BandFactors(const BlockLayout& layout)
      : layout_(layout),
        lower_(allocate<Stored, Device>("Bathmos::band L", layout.numMultipliers)),
        pivots_(allocate<Scalar, Device>("Bathmos::band D", layout.numSlots())) {}

  /// Factors the blocks of `rows`. If `symmetric`, only their lower triangles are read and kept.
  /// Their diagonal is raised by the share `shift`.
  PivotReport factor(const SparseRows<Scalar, Device>& rows, bool symmetric, Scalar shift = 0) {
    if (symmetric) {
      upper_ = {};
    } else if (upper_.size() != lower_.size()) {
      upper_ = allocate<Stored, Device>("Bathmos::band U", lower_.size());
    }
    loadAndFactor(rows, 1 + shift);
    return inspectPivots();
  }

  /// Solves with the blocks of some batches. The right-hand side is a function of the slot, so
  /// that whatever produces it runs in the same pass.
  template <class RightHandSide>
  void solve(Range batches, const RightHandSide& rightHandSide, const Array<Scalar, Device>& x,
             bool transpose = false) const {
    Stored* const lower = transpose ? upperData() : lower_.data();
    Stored* const upper = transpose ? lower_.data() : upperData();
    Scalar* const pivots = pivots_.data();
    Scalar* const solution = x.data();
    layout_.template forEachPack<Lanes>(
        "Bathmos::band solve", batches, BATHMOS_LAMBDA(const Batch& batch, int lane) {
          BandBatch<Lanes, Stored>(batch, lane, lower, upper, pivots)
              .solve(rightHandSide, solution);
        });
  }

  /// Writes the entries of the blocks back, from their factors, to their places in the graph of
  /// `rows`.
  void restore(const SparseRows<Scalar, Device>& rows, const Array<Scalar, Device>& values) const {
    Stored* const lower = lower_.data();
    Stored* const upper = upperData();
    Scalar* const pivots = pivots_.data();
    const int* const rowOfSlot = layout_.rowOfSlot.data();
    const int* const slotOfColumn = layout_.slotOfColumn.data();
    layout_.template forEachPack<Lanes>(
        "Bathmos::restore blocks", layout_.allBatches(),
        BATHMOS_LAMBDA(const Batch& batch, int lane) {
          const BandBatch<Lanes, Stored> bands(batch, lane, lower, upper, pivots);
          for (int item = 0; item < batch.length * Lanes::width; ++item) {
            const int i = item / Lanes::width;
            const int slot = bands.slot(i) + item % Lanes::width;
            const int row = rowOfSlot[slot];
            if (row < 0) continue;
            for (std::size_t k = rows.start(row); k < rows.start(row + 1); ++k) {
              const int other = slotOfColumn[rows.column(k)];
              if (!inSameBlock(batch, Lanes::count, slot, other)) continue;
              bool repeated = false;
              for (std::size_t l = rows.start(row); l < k; ++l)
                repeated = repeated || rows.column(l) == rows.column(k);
              values(k) = repeated ? 0
                                   : bands.product(item % Lanes::width, i,
                                                   i + (other - slot) / Lanes::count);
            }
          }
        });
  }

  const DeviceLayout<Device>& layout() const { return layout_; }
  std::size_t factorBytes() const { return bytesOf(lower_, upper_, pivots_); }
  std::size_t bytes() const { return layout_.bytes() + factorBytes(); }

  // The rest is public only because CUDA allows no device lambda in a private function.

  void loadAndFactor(const SparseRows<Scalar, Device>& rows, Scalar onDiagonal) const {
    Stored* const lower = lower_.data();
    Stored* const upper = upperData();
    Scalar* const pivots = pivots_.data();
    const int* const rowOfSlot = layout_.rowOfSlot.data();
    const int* const slotOfColumn = layout_.slotOfColumn.data();
    layout_.template forEachPack<Lanes>(
        "Bathmos::band factor", layout_.allBatches(), BATHMOS_LAMBDA(const Batch& batch, int lane) {
          const BandBatch<Lanes, Stored> bands(batch, lane, lower, upper, pivots);
          for (int i = 0; i < batch.length; ++i) bands.clear(i);
          for (int member = 0; member < Lanes::width; ++member) {
            for (int i = 0; runsOnHost<Device> && i < batch.length; ++i) {
              if (const int row = rowOfSlot[bands.slot(i) + member]; row >= 0) rows.prefetch(row);
            }
            for (int i = 0; i < batch.length; ++i) {
              const int slot = bands.slot(i) + member;
              if (rowOfSlot[slot] < 0) {
                bands.add(member, i, i, 1);
                continue;
              }
              rows.forEachEntry(rowOfSlot[slot], [&](int column, Scalar value) {
                const int other = slotOfColumn[column];
                if (!inSameBlock(batch, Lanes::count, slot, other)) return;
                bands.add(member, i, i + (other - slot) / Lanes::count,
                          other == slot ? onDiagonal * value : value);
              });
            }
          }
          bands.factor();
        });
  }

  PivotReport inspectPivots() const {
    // One minimum finds both: the first failed slot, or else whether any pivot is negative.
    const int negative = layout_.numSlots();
    const Scalar largest = std::numeric_limits<Scalar>::max();
    const Scalar* const inverses = pivots_.data();
    int finding = 0;
    reduce<Device>(
        "Bathmos::band pivots", {0, negative},
        BATHMOS_LAMBDA(int slot, int& least) {
          const Scalar inverse = inverses[slot];
          if (inverse > 0 && inverse <= largest) return;
          const int found = inverse < 0 && inverse >= -largest ? negative : slot;
          if (found < least) least = found;
        },
        Kokkos::Min<int>(finding));
    if (finding >= negative) return {std::nullopt, finding > negative};
    return {entryOf(layout_.rowOfSlot, finding), false};
  }

 private:
  Stored* upperData() const { return upper_.size() > 0 ? upper_.data() : lower_.data(); }

  DeviceLayout<Device> layout_;
  Array<Stored, Device> lower_;
  Array<Stored, Device> upper_;
  Array<Scalar, Device> pivots_;
};

}  // namespace Bathmos::Details
