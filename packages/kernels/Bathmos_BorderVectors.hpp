#pragma once

#include <Bathmos_BlockLayout.hpp>

namespace Bathmos::Details {

/// A few columns of a thin matrix that share their rows, all of which lie in one block.
struct BorderShape {
  std::size_t firstValue;  ///< the values are stored column by column
  int firstSlot;           ///< in the list of slots
  int numSlots;
  int firstColumn;
  int numColumns;
};

/// A thin sparse matrix Z in slot order, each of whose columns lies within one block. Columns are
/// numbered seat by seat, where block l of batch b has the seat b * lanes + l.
template <class Scalar, class Device>
struct BorderVectors {
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// t = Z^T x, on some seats. A CPU gives a thread to each seat, and a device to each column.
  void project(Range seats, const ConstVector& x, const Vector& t) const {
    const BorderVectors Z = *this;
    constexpr bool bySeats = runsOnHost<Device>;
    forEach<Device>(
        "Bathmos::project on borders", bySeats ? seats : Range{0, sizeOf(t)},
        BATHMOS_LAMBDA(int item) {
          const auto ofColumn = [&](int column, int length, const int* slot, const Scalar* value) {
            Scalar sum = 0;
            for (int k = 0; k < length; ++k) sum += value[k] * x(slot[k]);
            t(column) = sum;
          };
          if (bySeats) return Z.forEachColumn(item, ofColumn);
          if (const int border = Z.borderWith(&BorderShape::firstColumn, item);
              Z.bordersOf(seats).contains(border))
            Z.visitColumn(Z.shapes(border), item - Z.shapes(border).firstColumn, ofColumn);
        });
  }

  /// y = y - Z c, on some seats. A device gives a thread to each row of each border.
  void subtract(Range seats, const ConstVector& c, const Vector& y) const {
    const BorderVectors Z = *this;
    constexpr bool bySeats = runsOnHost<Device>;
    forEach<Device>(
        "Bathmos::subtract on borders", bySeats ? seats : Range{0, sizeOf(slots)},
        BATHMOS_LAMBDA(int item) {
          const auto ofColumn = [&](int column, int length, const int* slot, const Scalar* value) {
            const Scalar weight = c(column);
            for (int k = 0; weight != 0 && k < length; ++k) y(slot[k]) -= weight * value[k];
          };
          if (bySeats) return Z.forEachColumn(item, ofColumn);
          if (const int border = Z.borderWith(&BorderShape::firstSlot, item);
              Z.bordersOf(seats).contains(border))
            Kokkos::atomic_add(&y(Z.slots(item)), -Z.rowTimes(Z.shapes(border), item, c.data()));
        });
  }

  KOKKOS_INLINE_FUNCTION Range bordersOf(Range seats) const {
    return {firstBorder(seats.begin), firstBorder(seats.end)};
  }

  /// The border that holds a column, or a place in the list of slots.
  KOKKOS_INLINE_FUNCTION int borderWith(int BorderShape::*first, int index) const {
    return lastAtMost(index, static_cast<int>(shapes.size()),
                      [&](int border) { return shapes(border).*first; });
  }

  KOKKOS_INLINE_FUNCTION Scalar rowTimes(const BorderShape& shape, int place,
                                         const Scalar* c) const {
    Scalar sum = 0;
    for (int j = 0; j < shape.numColumns; ++j) {
      visitColumn(shape, j,
                  [&](int column, int /*length*/, const int* /*slot*/, const Scalar* value) {
                    sum += c[column] * value[place - shape.firstSlot];
                  });
    }
    return sum;
  }

  /// Calls visit(column, length, slots, values).
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void visitColumn(const BorderShape& shape, int j,
                                               const Visit& visit) const {
    visit(shape.firstColumn + j, shape.numSlots, slots.data() + shape.firstSlot,
          values.data() + shape.firstValue + std::size_t{1} * j * shape.numSlots);
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void forEachColumn(int seat, const Visit& visit) const {
    for (int border = firstBorder(seat); border < firstBorder(seat + 1); ++border) {
      const BorderShape shape = shapes(border);
      for (int j = 0; j < shape.numColumns; ++j) visitColumn(shape, j, visit);
    }
  }

  Array<const int, Device> firstBorder;  ///< of each seat, and one more
  Array<const BorderShape, Device> shapes;
  Array<const int, Device> slots;
  Array<const Scalar, Device> values;
};

}  // namespace Bathmos::Details
