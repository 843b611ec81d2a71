#pragma once

#include <Bathmos_SlicedRows.hpp>

#include <algorithm>
#include <utility>

namespace Bathmos::Details {

/// Fills SlicedRows on the host.
template <class Lanes, class Stored = typename Lanes::Scalar>
class SliceWriter {
 public:
  /// Where the entries of one row go.
  struct Cursor {
    void add(int index, double entry) { *addBlock(index, 1) = static_cast<Stored>(entry); }

    /// Returns the block's first entry. The others follow by columns, at intervals of the lanes.
    Stored* addBlock(int index, int numEntries) {
      *column = index;
      column += Lanes::count;
      return std::exchange(value, value + numEntries * Lanes::count);
    }

    int* column;
    Stored* value;
  };

  /// The number of slots is a multiple of the lanes.
  template <class LengthOfSlot>
  SliceWriter(int numSlots, const LengthOfSlot& lengthOf, int height = 1, int width = 1)
      : start_(1), height_(height), width_(width) {
    for (int first = 0; first < numSlots; first += Lanes::count) {
      int longest = 0;
      for (int slot = first; slot < first + Lanes::count; ++slot)
        longest = std::max(longest, lengthOf(slot));
      start_.push_back(start_.back() + std::size_t{Lanes::count} * longest);
    }
    column_ = allocate<int, Kokkos::HostSpace>("Bathmos::sliced columns", start_.back());
    value_ = allocate<Stored, Kokkos::HostSpace>("Bathmos::sliced values",
                                                 start_.back() * height * width);
  }

  /// Every slot must be opened, and those of a slice in rising order.
  Cursor open(int slot) const {
    const std::size_t first = start_[slot / Lanes::count];
    const Cursor cursor{column_.data() + first + slot % Lanes::count,
                        value_.data() + first * height_ * width_ + slot % Lanes::count};
    if (slot % Lanes::count == 0) {
      const std::size_t count = start_[slot / Lanes::count + 1] - first;
      std::fill_n(cursor.column, count, 0);
      std::fill_n(cursor.value, count * height_ * width_, Stored(0));
    }
    return cursor;
  }

  template <class Device>
  SlicedRows<Lanes, Device, Stored> finish() const {
    const typename Device::memory_space memory;
    return {toDevice<Device>("Bathmos::starts of slices", start_),
            Kokkos::create_mirror_view_and_copy(memory, column_),
            Kokkos::create_mirror_view_and_copy(memory, value_), height_, width_};
  }

 private:
  std::vector<std::size_t> start_;
  int height_;
  int width_;
  Array<int, Kokkos::HostSpace> column_;
  Array<Stored, Kokkos::HostSpace> value_;
};

}  // namespace Bathmos::Details
