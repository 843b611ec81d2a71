#pragma once

#include <Bathmos_SparseRows.hpp>
#include <Bathmos_VectorKernels.hpp>

namespace Bathmos::Details {

/// Products of sparse rows with plain vectors. The output may be the term b, but not x.
template <class Scalar, class Device>
struct SparseProducts {
  using Kernels = VectorKernels<Scalar, Device>;
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// y = b + weight A x
  static void multiply(const CompactRows<Scalar, Device>& A, Scalar weight, const ConstVector& x,
                       const Vector& y, typename Kernels::Term b = {}) {
    forEach<Device>(
        "Bathmos::sparse product", {0, A.numRows}, BATHMOS_LAMBDA(int row) {
          Scalar sum = 0;
          A.forEachEntry(row, [&](int column, Scalar value) { sum += value * x(column); });
          y(row) = b[row] + weight * sum;
        });
  }

  /// y = b + weight A^T x
  static void multiplyTransposed(const CompactRows<Scalar, Device>& A, Scalar weight,
                                 const ConstVector& x, const Vector& y,
                                 typename Kernels::Term b = {}) {
    Kernels::combine({0, A.numColumns}, y, b);
    forEach<Device>(
        "Bathmos::transposed sparse product", {0, A.numRows}, BATHMOS_LAMBDA(int row) {
          const Scalar own = weight * x(row);
          A.forEachEntry(
              row, [&](int column, Scalar value) { Kokkos::atomic_add(&y(column), value * own); });
        });
  }
};

}  // namespace Bathmos::Details
