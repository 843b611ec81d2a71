#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_SparseRows.hpp>

namespace Bathmos::Details {

/// Sparse factors L U of the diagonal blocks of a layout with one lane, in slot order. Rows are
/// sorted, L has a unit diagonal that is not stored, and U's diagonal is stored inverted.
template <class Scalar, class Device>
struct SparseFactors {
  /// Solves in place. The blocks run side by side, each as a plain recurrence.
  void solve(const DeviceLayout<Device>& layout, Range blocks, const Array<Scalar, Device>& x,
             bool transpose) const {
    const SparseFactors factors = *this;
    const Batch* const batches = layout.batches.data();
    forEach<Device>(
        "Bathmos::sparse triangular solve", blocks, KOKKOS_LAMBDA(int block) {
          const Range slots{batches[block].firstSlot,
                            batches[block].firstSlot + batches[block].length};
          if (transpose) {
            factors.solveTransposed(slots, x.data());
          } else {
            factors.solvePlain(slots, x.data());
          }
        });
  }

  KOKKOS_INLINE_FUNCTION void solvePlain(Range slots, Scalar* x) const {
    for (int i = slots.begin; i < slots.end; ++i) {
      Scalar sum = x[i];
      for (std::size_t k = start(i); k < diagonal(i); ++k) sum -= value(k) * x[column(k)];
      x[i] = sum;
    }
    for (int i = slots.end - 1; i >= slots.begin; --i) {
      Scalar sum = x[i];
      for (std::size_t k = start(i + 1) - 1; k > diagonal(i); --k) sum -= value(k) * x[column(k)];
      x[i] = sum * value(diagonal(i));
    }
  }

  KOKKOS_INLINE_FUNCTION void solveTransposed(Range slots, Scalar* x) const {
    for (int i = slots.begin; i < slots.end; ++i) {
      const Scalar own = x[i] *= value(diagonal(i));
      for (std::size_t k = diagonal(i) + 1; k < start(i + 1); ++k) x[column(k)] -= value(k) * own;
    }
    for (int i = slots.end - 1; i >= slots.begin; --i) {
      for (std::size_t k = start(i); k < diagonal(i); ++k) x[column(k)] -= value(k) * x[i];
    }
  }

  std::size_t bytes() const { return bytesOf(start, diagonal, column, value); }

  Array<const std::size_t, Device> start;
  Array<const std::size_t, Device> diagonal;
  Array<const int, Device> column;
  Array<const Scalar, Device> value;
};

}  // namespace Bathmos::Details
