#pragma once

#include <Bathmos_Sweep.hpp>
#include <Bathmos_VectorKernels.hpp>

namespace Bathmos::Details {

/// Sparse factors L D U of a block diagonal matrix. The unit diagonals of L and U are not stored.
/// A solve is fastest if each row ends with the entry nearest to the diagonal.
template <class Scalar, class Device>
struct SparseFactors {
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// x = (L D U)^{-1} b in some blocks, whose rows are `rows`. x may be b.
  void solve(Range blocks, Range rows, const ConstVector& b, const Vector& x,
             bool transpose) const {
    if (!transpose) {
      substitute(forward, lower, blocks, b.data(), nullptr, x.data());
      substitute(backward, upper, blocks, x.data(), inversePivots.data(), x.data());
      return;
    }
    VectorKernels<Scalar, Device>::combine(rows, x, {1, b});
    eliminate(backward, upper, blocks, inversePivots.data(), x.data());
    eliminate(forward, lower, blocks, nullptr, x.data());
  }

  void solve(const ConstVector& b, const Vector& x, bool transpose) const {
    solve(forward.allBlocks(), {0, lower.numRows}, b, x, transpose);
  }

  std::size_t numEntries() const {
    return lower.value.size() + upper.value.size() + inversePivots.size();
  }
  std::size_t bytes() const {
    return lower.bytes() + upper.bytes() + bytesOf(inversePivots) + forward.bytes() +
           backward.bytes();
  }

  /// x = (I + T)^{-1} diag(scale) b, where a null scale stands for ones.
  static void substitute(const Sweep<Device>& sweep, const CompactRows<Scalar, Device>& T,
                         Range blocks, const Scalar* b, const Scalar* scale, Scalar* x) {
    const std::uint32_t* const start = T.start.data();
    const int* const column = T.column.data();
    const Scalar* const value = T.value.data();
    sweep.run(
        "Bathmos::substitute", blocks, false, BATHMOS_LAMBDA(int i) {
          Scalar sum = scale == nullptr ? b[i] : scale[i] * b[i];
          for (std::size_t k = start[i]; k < start[i + 1]; ++k) sum -= value[k] * x[column[k]];
          x[i] = sum;
        });
  }

  /// x = diag(scale) (I + T)^{-T} x
  static void eliminate(const Sweep<Device>& sweep, const CompactRows<Scalar, Device>& T,
                        Range blocks, const Scalar* scale, Scalar* x) {
    const bool contended = sweep.byLevels(blocks);
    sweep.run(
        "Bathmos::eliminate", blocks, true, BATHMOS_LAMBDA(int i) {
          const Scalar own = x[i];
          T.forEachEntry(i, [&](int column, Scalar value) {
            if (contended) {
              Kokkos::atomic_add(x + column, -value * own);
            } else {
              x[column] -= value * own;
            }
          });
          if (scale != nullptr) x[i] = scale[i] * own;
        });
  }

  CompactRows<Scalar, Device> lower;
  CompactRows<Scalar, Device> upper;
  ConstVector inversePivots;
  Sweep<Device> forward;   ///< over `lower`
  Sweep<Device> backward;  ///< over `upper`
};

}  // namespace Bathmos::Details
