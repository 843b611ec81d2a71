#pragma once

#include <Bathmos_Lanes.hpp>

#include <algorithm>

namespace Bathmos::Details {

/// Sparse rows in slices of Lanes::count, stored with the row fastest, so that a pack of rows is
/// multiplied at once. A row shorter than its slice's longest is filled with zeros in column 0.
///
/// The entries may be stored in a shorter type. The arithmetic stays that of the lanes, and so as
/// linear as before.
template <class Lanes, class Device, class Stored = typename Lanes::Scalar>
struct SlicedRows {
  using Scalar = typename Lanes::Scalar;
  using Pack = typename Lanes::Pack;

  /// The products with x of the pack of rows that begins at a slot. It fetches ahead for the packs
  /// that follow, or that come before.
  KOKKOS_FORCEINLINE_FUNCTION Pack times(int slot, const Scalar* x, bool descending = false) const {
    const int ahead = descending ? -1024 : 1024;
    const unsigned slice = static_cast<unsigned>(slot) / Lanes::count;
    const int lane = Lanes::width == Lanes::count ? 0 : slot % Lanes::count;
    Pack sum{};
    for (std::size_t k = start(slice) + lane, end = start(slice + 1); k < end; k += Lanes::count) {
      prefetchOnHost(&value(k) + ahead);
      prefetchOnHost(&column(k) + ahead);
      sum += Lanes::load(&value(k)) * Lanes::gather(x, &column(k));
    }
    return sum;
  }

  /// y = y - weight (row)^T, for the row in one slot.
  KOKKOS_INLINE_FUNCTION void subtractTransposed(int slot, Scalar weight, Scalar* y) const {
    const int slice = slot / Lanes::count;
    for (std::size_t k = start(slice) + slot % Lanes::count; k < start(slice + 1);
         k += Lanes::count) {
      if (value(k) != 0) Kokkos::atomic_add(y + column(k), -weight * value(k));
    }
  }

  /// y = A x, or with `adds` y = y + A x.
  void multiply(const Array<const Scalar, Device>& x, const Array<Scalar, Device>& y,
                bool adds) const {
    const SlicedRows A = *this;
    forEach<Device>(
        "Bathmos::sliced product", {0, numSlots() / Lanes::width}, KOKKOS_LAMBDA(int pack) {
          const int slot = pack * Lanes::width;
          const Pack product = A.times(slot, x.data());
          Lanes::store(adds ? Lanes::load(&y(slot)) + product : product, &y(slot));
        });
  }

  int numSlots() const { return (sizeOf(start) - 1) * Lanes::count; }
  std::size_t bytes() const { return bytesOf(start, column, value); }

  Array<const std::size_t, Device> start;
  Array<const int, Device> column;
  Array<const Stored, Device> value;
};

/// Fills SlicedRows on the host.
template <class Lanes, class Stored = typename Lanes::Scalar>
class SliceWriter {
 public:
  /// Where the entries of one row go.
  struct Cursor {
    void add(int index, double entry) {
      *column = index;
      *value = static_cast<Stored>(entry);
      column += Lanes::count;
      value += Lanes::count;
    }
    int* column;
    Stored* value;
  };

  /// Adds an entry to one of two rows, without a branch.
  static void addToOneOf(bool toFirst, Cursor& first, Cursor& second, int index, double entry) {
    const std::ptrdiff_t mask = -static_cast<std::ptrdiff_t>(toFirst);
    *(toFirst ? first.column : second.column) = index;
    *(toFirst ? first.value : second.value) = static_cast<Stored>(entry);
    first.column += Lanes::count & mask;
    first.value += Lanes::count & mask;
    second.column += Lanes::count & ~mask;
    second.value += Lanes::count & ~mask;
  }

  /// The number of slots is a multiple of the lanes.
  template <class LengthOfSlot>
  SliceWriter(int numSlots, const LengthOfSlot& lengthOf) : start_(1) {
    for (int first = 0; first < numSlots; first += Lanes::count) {
      int longest = 0;
      for (int slot = first; slot < first + Lanes::count; ++slot)
        longest = std::max(longest, lengthOf(slot));
      start_.push_back(start_.back() + std::size_t{Lanes::count} * longest);
    }
    column_ = allocate<int, Kokkos::HostSpace>("Bathmos::sliced columns", start_.back());
    value_ = allocate<Stored, Kokkos::HostSpace>("Bathmos::sliced values", start_.back());
  }

  /// Every slot must be opened, and those of a slice in rising order.
  Cursor open(int slot) const {
    const std::size_t first = start_[slot / Lanes::count];
    if (slot % Lanes::count == 0) {
      std::fill(column_.data() + first, column_.data() + start_[slot / Lanes::count + 1], 0);
      std::fill(value_.data() + first, value_.data() + start_[slot / Lanes::count + 1], Stored(0));
    }
    return {column_.data() + first + slot % Lanes::count,
            value_.data() + first + slot % Lanes::count};
  }

  template <class Device>
  SlicedRows<Lanes, Device, Stored> finish() const {
    const typename Device::memory_space memory;
    return {toDevice<Device>("Bathmos::starts of slices", start_),
            Kokkos::create_mirror_view_and_copy(memory, column_),
            Kokkos::create_mirror_view_and_copy(memory, value_)};
  }

 private:
  std::vector<std::size_t> start_;
  Array<int, Kokkos::HostSpace> column_;
  Array<Stored, Kokkos::HostSpace> value_;
};

}  // namespace Bathmos::Details
