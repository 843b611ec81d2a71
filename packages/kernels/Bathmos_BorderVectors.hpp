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
  /// t = Z^T x, on some seats.
  void project(Range seats, const Array<const Scalar, Device>& x,
               const Array<Scalar, Device>& t) const {
    const BorderVectors Z = *this;
    forEach<Device>(
        "Bathmos::project on borders", seats, KOKKOS_LAMBDA(int seat) {
          Z.forEachColumn(seat, [&](int column, int length, const int* slot, const Scalar* value) {
            Scalar sum = 0;
            for (int k = 0; k < length; ++k) sum += value[k] * x(slot[k]);
            t(column) = sum;
          });
        });
  }

  /// y = y - Z c, on some seats.
  void subtract(Range seats, const Array<const Scalar, Device>& c,
                const Array<Scalar, Device>& y) const {
    const BorderVectors Z = *this;
    forEach<Device>(
        "Bathmos::subtract on borders", seats, KOKKOS_LAMBDA(int seat) {
          Z.forEachColumn(seat, [&](int column, int length, const int* slot, const Scalar* value) {
            const Scalar weight = c(column);
            for (int k = 0; weight != 0 && k < length; ++k) y(slot[k]) -= weight * value[k];
          });
        });
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void forEachColumn(int seat, const Visit& visit) const {
    for (int border = firstBorder(seat); border < firstBorder(seat + 1); ++border) {
      const BorderShape shape = shapes(border);
      for (int j = 0; j < shape.numColumns; ++j) {
        visit(shape.firstColumn + j, shape.numSlots, slots.data() + shape.firstSlot,
              values.data() + shape.firstValue + std::size_t{1} * j * shape.numSlots);
      }
    }
  }

  Array<const int, Device> firstBorder;  ///< of each seat, and one more
  Array<const BorderShape, Device> shapes;
  Array<const int, Device> slots;
  Array<const Scalar, Device> values;
};

}  // namespace Bathmos::Details
