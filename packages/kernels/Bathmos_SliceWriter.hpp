#pragma once

#include <Bathmos_SlicedRows.hpp>

#include <algorithm>
#include <numeric>

namespace Bathmos::Details {

/// Fills SlicedRows, in the kernels of `Where`.
template <class Lanes, class Stored = typename Lanes::Scalar, class Where = Kokkos::HostSpace>
class SliceWriter {
 public:
  /// Where the entries of one row go.
  struct Cursor {
    KOKKOS_FORCEINLINE_FUNCTION void add(int index, double entry) {
      *addBlock(index, 1) = static_cast<Stored>(entry);
    }

    /// Returns the block's first entry. The others follow by columns, at intervals of the lanes.
    KOKKOS_FORCEINLINE_FUNCTION Stored* addBlock(int index, int numEntries) {
      *column = index;
      column += Lanes::count;
      value += numEntries * Lanes::count;
      return value - numEntries * Lanes::count;
    }

    int* column;
    Stored* value;
  };

  SliceWriter() = default;

  /// The number of slots is a multiple of the lanes.
  template <class LengthOfSlot>
  SliceWriter(int numSlots, const LengthOfSlot& lengthOf, int height = 1, int width = 1)
      : height_(height), width_(width) {
    auto start = longVector<std::size_t>(numSlots / Lanes::count + 1);
    const auto measure = [&](int slice) {
      int longest = 0;
      for (int lane = 0; lane < Lanes::count; ++lane)
        longest = std::max(longest, lengthOf(slice * Lanes::count + lane));
      start[slice + 1] = std::size_t{Lanes::count} * longest;
    };
    forEachOnHost("Bathmos::lengths of slices", {0, numSlots / Lanes::count}, measure,
                  rowsForAThread);
    std::partial_sum(start.begin(), start.end(), start.begin());
    start_ = toDevice<Where>("Bathmos::starts of slices", start);
    column_ = allocate<int, Where>("Bathmos::sliced columns", start.back());
    value_ = allocate<Stored, Where>("Bathmos::sliced values", start.back() * height * width);
  }

  /// Every slot must be opened, and those of a pack by one thread, in rising order.
  KOKKOS_INLINE_FUNCTION Cursor open(int slot) const {
    const std::size_t first = start_(slot / Lanes::count);
    const Cursor cursor{column_.data() + first + slot % Lanes::count,
                        value_.data() + first * height_ * width_ + slot % Lanes::count};
    if (slot % Lanes::width == 0) {
      constexpr int step = Lanes::count / Lanes::width;
      const std::size_t count = start_(slot / Lanes::count + 1) - first;
      for (std::size_t k = 0; k < count; k += step) cursor.column[k] = 0;
      for (std::size_t k = 0; k < count * height_ * width_; k += step) cursor.value[k] = 0;
    }
    return cursor;
  }

  template <class Device>
  SlicedRows<Lanes, Device, Stored> finish() const {
    return {mirrorIn<Device>(start_), mirrorIn<Device>(column_), mirrorIn<Device>(value_), height_,
            width_};
  }

 private:
  int height_ = 1;
  int width_ = 1;
  Array<std::size_t, Where> start_;
  Array<int, Where> column_;
  Array<Stored, Where> value_;
};

}  // namespace Bathmos::Details
