#pragma once

#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_RowSizes.hpp>

namespace Bathmos::Details {

/// What one row has in each test vector.
struct alignas(64) Samples {
  static constexpr int count = 16;

  /// this + factor other
  Samples plus(float factor, const Samples& other) const {
    Samples sum;
    for (int k = 0; k < count; ++k) sum.of[k] = of[k] + factor * other.of[k];
    return sum;
  }
  float dot(const Samples& other) const {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < count; ++k) sum += of[k] * other.of[k];
    return sum;
  }
  float square() const { return dot(*this); }

  std::array<float, count> of{};
};

/// What some symmetric sweeps on A x = 0 leave of seeded vectors with entries up to 1: the errors
/// that they cannot remove. They stand for the rows, and then for the ghosts. Collective.
template <class Scalar>
std::vector<Samples> testVectors(const HostRows<Scalar>& A, const Distribution& where,
                                 const RowSizes& sizes, int sweeps);

}  // namespace Bathmos::Details
