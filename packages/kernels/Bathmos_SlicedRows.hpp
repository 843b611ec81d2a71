#pragma once

#include <Bathmos_Lanes.hpp>
#include <Bathmos_Several.hpp>

#include <type_traits>

namespace Bathmos::Details {

/// Blocks have 1, 2, 3 or 6 rows.
inline constexpr int largestBlock = 6;
constexpr int blockThatHolds(int size) { return size <= 3 ? size : largestBlock; }

/// Calls body with the size as a constant.
template <class Body>
void withBlockSize(int size, const Body& body) {
  if (size == 1) return body(std::integral_constant<int, 1>());
  if (size == 2) return body(std::integral_constant<int, 2>());
  if (size == 3) return body(std::integral_constant<int, 3>());
  body(std::integral_constant<int, largestBlock>());
}

/// Where a vector with `size` numbers for each slot has the first of them. The others follow at
/// intervals of `lanes`.
KOKKOS_FORCEINLINE_FUNCTION int positionOfSlot(unsigned slot, int size, unsigned lanes) {
  return static_cast<int>(slot / lanes * lanes * size + slot % lanes);
}

/// What such a vector holds in a pack of slots.
template <class Lanes, int Size>
struct Packs {
  using Scalar = typename Lanes::Scalar;

  KOKKOS_FORCEINLINE_FUNCTION static Packs load(const Scalar* vector, int slot) {
    const Scalar* const first = vector + positionOfSlot(slot, Size, Lanes::count);
    Packs packs;
    for (int i = 0; i < Size; ++i) packs.of[i] = Lanes::load(first + i * Lanes::count);
    return packs;
  }

  KOKKOS_FORCEINLINE_FUNCTION void store(Scalar* vector, int slot) const {
    Scalar* const first = vector + positionOfSlot(slot, Size, Lanes::count);
    for (int i = 0; i < Size; ++i) Lanes::store(of[i], first + i * Lanes::count);
  }

  /// Adds the product of one column of a block with a number.
  template <class Stored>
  KOKKOS_FORCEINLINE_FUNCTION void addColumn(const Stored* column, typename Lanes::Pack factor) {
    for (int i = 0; i < Size; ++i) of[i] += Lanes::load(column + i * Lanes::count) * factor;
  }

  /// The product with the slots' blocks of a block diagonal, which are stored by columns.
  template <class Number>
  KOKKOS_FORCEINLINE_FUNCTION Packs times(const Number* diagonal, int slot) const {
    const Number* const block = diagonal + positionOfSlot(slot, Size * Size, Lanes::count);
    Packs product{};
    for (int j = 0; j < Size; ++j) product.addColumn(block + j * Size * Lanes::count, of[j]);
    return product;
  }

  KOKKOS_FORCEINLINE_FUNCTION friend Packs operator+(Packs a, const Packs& b) {
    for (int i = 0; i < Size; ++i) a.of[i] += b.of[i];
    return a;
  }
  KOKKOS_FORCEINLINE_FUNCTION friend Packs operator-(Packs a, const Packs& b) {
    for (int i = 0; i < Size; ++i) a.of[i] -= b.of[i];
    return a;
  }

  typename Lanes::Pack of[Size];
};

/// Sparse rows of small dense blocks in slices of Lanes::count, stored with the row fastest, so
/// that a pack of rows is multiplied at once. A row shorter than its slice's longest is filled with
/// zeros in column 0. A column is named by its position in the vector.
///
/// The entries may be stored in a shorter type. The arithmetic stays that of the lanes.
template <class Lanes, class Device, class Stored = typename Lanes::Scalar>
struct SlicedRows {
  using Scalar = typename Lanes::Scalar;

  /// The products with x of the pack of rows that begins at a slot. It fetches ahead for the packs
  /// that follow, or that come before.
  template <int Height, class Value, class Own = LanesFor<Value, Lanes, Height>>
  KOKKOS_FORCEINLINE_FUNCTION Packs<Own, Height> times(int slot, const Value* x,
                                                       bool descending = false) const {
    constexpr bool wholeSlice = Own::width == Lanes::count;
    constexpr int distance = Height == 1 ? 512 : 1024;
    const int ahead = descending ? -distance : distance;
    const unsigned slice = static_cast<unsigned>(slot) / Lanes::count;
    const int lane = wholeSlice ? 0 : slot % Lanes::count;
    const Stored* entries = value.data() + start(slice) * Height * width + lane;
    Packs<Own, Height> sum{};
    const int* const end = column.data() + start(slice + 1);
    const int* columns = column.data() + start(slice) + lane;
    const bool fetches = wholeSlice || lane == 0;
    if (Height == 1 && width == 1) {  // worth a loop of its own
      for (; columns < end; columns += Lanes::count) {
        if (wholeSlice) prefetchOnHost(columns + ahead);
        takeColumn(sum, entries, Own::gather(x, columns), fetches, ahead);
      }
    }
    for (; columns < end; columns += Lanes::count) {
      if (wholeSlice) prefetchOnHost(columns + ahead / 4);
      for (int j = 0; j < width; ++j)
        takeColumn(sum, entries, Own::gather(x + j * Lanes::count, columns), fetches, ahead);
    }
    return sum;
  }

  /// Adds a column of blocks to a sum, and moves on to the next. As a lambda it would not always be
  /// inlined, and the sum would leave the registers.
  template <class Own, int Height>
  KOKKOS_FORCEINLINE_FUNCTION static void takeColumn(Packs<Own, Height>& sum,
                                                     const Stored*& entries,
                                                     const typename Own::Pack& factor, bool fetches,
                                                     int ahead) {
    for (int i = 0; fetches && i < Height; ++i) prefetchOnHost(entries + i * Lanes::count + ahead);
    sum.addColumn(entries, factor);
    entries += Height * Lanes::count;
  }

  /// Calls visit(position, entry) for row i of the blocks in one slot, padding included.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void forEachEntry(int slot, int i, const Visit& visit) const {
    const int slice = slot / Lanes::count;
    const int lane = slot % Lanes::count;
    if (width == 1 && height == 1) {  // a GPU overlaps the loads of a loop that it can unroll
      const std::size_t first = start(slice) + lane;
      const auto length = static_cast<int>((start(slice + 1) - start(slice)) / Lanes::count);
      for (int k = 0; k < length; ++k)
        visit(column(first + k * Lanes::count), value(first + k * Lanes::count));
      return;
    }
    for (std::size_t k = start(slice); k < start(slice + 1); k += Lanes::count) {
      for (int j = 0; j < width; ++j)
        visit(column(k + lane) + j * Lanes::count,
              value(k * height * width + (j * height + i) * Lanes::count + lane));
    }
  }

  /// y = y - weight (row)^T, for such a row.
  KOKKOS_INLINE_FUNCTION void subtractTransposed(int slot, int i, Scalar weight, Scalar* y) const {
    forEachEntry(slot, i, [&](int position, Scalar entry) {
      if (entry != 0) Kokkos::atomic_add(y + position, -weight * entry);
    });
  }

  /// y = A x, or with `adds` y = y + A x.
  template <class Input, class Output>
  void multiply(const Input& x, const Output& y, bool adds) const {
    if constexpr (runsOnHost<Device>) {
      withBlockSize(height, [&](auto size) { multiplyBlocks<size()>(x.data(), y.data(), adds); });
    } else {
      multiplyRows(adds ? y.data() : nullptr, 1, x.data(), y.data());
    }
  }

  /// y = b + weight A x, with a thread for each row of each block. A null b stands for zero.
  template <class Value>
  void multiplyRows(const std::common_type_t<Value>* b, Scalar weight, const Value* x,
                    Value* y) const {
    const SlicedRows A = *this;
    forEach<Device>(
        "Bathmos::sliced product by rows", {0, numSlots() * height}, BATHMOS_LAMBDA(int position) {
          const int lane = position % Lanes::count;
          const int i = position / Lanes::count % A.height;
          Value sum(0);
          A.forEachEntry(position / Lanes::count / A.height * Lanes::count + lane, i,
                         [&](int index, Scalar entry) { sum += Value(entry) * x[index]; });
          sum = Value(weight) * sum;
          if (b != nullptr) sum += b[position];
          y[position] = sum;
        });
  }

  template <int Height, class Value>
  void multiplyBlocks(const Value* x, Value* y, bool adds) const {
    using Own = LanesFor<Value, Lanes, Height>;
    const SlicedRows A = *this;
    forEach<Device>(
        "Bathmos::sliced product", {0, numSlots() / Own::width}, BATHMOS_LAMBDA(int pack) {
          const int slot = pack * Own::width;
          const auto product = A.template times<Height>(slot, x);
          (adds ? product + Packs<Own, Height>::load(y, slot) : product).store(y, slot);
        });
  }

  KOKKOS_INLINE_FUNCTION bool empty() const { return column.size() == 0; }
  int numSlots() const { return (sizeOf(start) - 1) * Lanes::count; }
  std::size_t bytes() const { return bytesOf(start, column, value); }

  Array<const std::size_t, Device> start;
  Array<const int, Device> column;
  Array<const Stored, Device> value;
  int height = 1;
  int width = 1;
};

}  // namespace Bathmos::Details
