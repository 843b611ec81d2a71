#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace Bathmos::Details {

/// Inverts the diagonal blocks of nodes on the host, by Gauss-Jordan elimination. Rows are weighed
/// alike for the choice of a pivot, so that their units do not matter.
template <class Scalar>
class BlockInverter {
 public:
  explicit BlockInverter(int size) : weight_(size), rowOfStep_(size), work_(size * size) {}

  /// All blocks are by columns, `stride` apart. `original` is what the block was before an
  /// elimination. A pivot that has cancelled down to rounding is put back to its original, which
  /// pins a null vector. Returns a row without a pivot, or -1.
  template <class Shape>
  int invert(Shape shape, const Scalar* block, const Scalar* original, int stride,
             Scalar* inverse) {
    constexpr Scalar cancelled = sizeof(Scalar) > sizeof(float) ? 1e-12 : 1e-5;
    const int n = shape.size();
    Scalar* const a = work_.data();
    for (int i = 0; i < n; ++i) {
      Scalar largest = 0;
      for (int j = 0; j < n; ++j)
        largest = std::max(largest, std::abs(a[i * n + j] = block[j * stride + i]));
      weight_[i] = 1 / std::max(largest, std::numeric_limits<Scalar>::min());
    }
    determinant_ = 1;
    for (int k = 0; k < n; ++k) {
      int p = 0;
      for (int i = 1; i < n; ++i)
        p = weight_[p] < 0 ||
                    std::abs(a[i * n + k]) * weight_[i] > std::abs(a[p * n + k]) * weight_[p]
                ? i
                : p;
      weight_[p] = -1;
      rowOfStep_[k] = p;
      Scalar pivot = a[p * n + k];
      if (std::abs(pivot) <= cancelled * std::abs(original[k * stride + p]))
        pivot = original[k * stride + p];
      if (!std::isnormal(pivot)) return p;
      determinant_ *= pivot;
      eliminate(shape, p, k, 1 / pivot);
    }
    for (int k = 0; k < n; ++k) {
      for (int j = 0; j < n; ++j) inverse[rowOfStep_[j] * n + k] = a[rowOfStep_[k] * n + j];
    }
    return -1;
  }

  /// Of the last block, up to its sign.
  double determinant() const { return determinant_; }

 private:
  template <class Shape>
  void eliminate(Shape shape, int p, int k, Scalar inverseOfPivot) {
    const int n = shape.size();
    Scalar* const a = work_.data();
    a[p * n + k] = 1;
    for (int j = 0; j < n; ++j) a[p * n + j] *= inverseOfPivot;
    for (int i = 0; i < n; ++i) {
      if (i == p) continue;
      const Scalar factor = std::exchange(a[i * n + k], 0);
      for (int j = 0; j < n; ++j) a[i * n + j] -= factor * a[p * n + j];
    }
  }

  std::vector<Scalar> weight_;  ///< negative once the row has had its pivot
  std::vector<int> rowOfStep_;
  std::vector<Scalar> work_;  ///< by rows
  double determinant_ = 1;
};

}  // namespace Bathmos::Details
