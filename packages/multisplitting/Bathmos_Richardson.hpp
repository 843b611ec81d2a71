#pragma once

#include <Bathmos_VectorKernels.hpp>

namespace Bathmos::Details {

/// The iteration y = y + weight P_j (b - A y) from y = 0, of which both the sweeps and the outer
/// steps are instances. Its transpose is the same with A^T and the P_j^T, in the opposite order.
template <class Scalar, class Device>
struct Richardson {
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// findResidual(b, y, out) and correct(j, in, out) heed `transpose` themselves.
  template <class FindResidual, class Correct>
  void run(int steps, double weight, const FindResidual& findResidual, const Correct& correct,
           const ConstVector& b, const Vector& y, bool transpose) const {
    using Kernels = VectorKernels<Scalar, Device>;
    const Range all{0, sizeOf(y)};
    correct(transpose ? steps - 1 : 0, b, y);
    if (weight != 1) Kernels::combine(all, y, {weight, y});
    for (int j = 1; j < steps; ++j) {
      findResidual(b, y, residual);
      correct(transpose ? steps - 1 - j : j, residual, correction);
      Kernels::combine(all, y, {1, y}, {weight, correction});
    }
  }

  // Empty if there is only one step, and the same vector if P_j works in place.
  Vector residual;
  Vector correction;
};

}  // namespace Bathmos::Details
