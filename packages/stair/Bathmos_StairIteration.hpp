#pragma once

#include <Bathmos_Splitting.hpp>
#include <Bathmos_StairPolynomial.hpp>

#include <array>
#include <memory>

namespace Bathmos::Details {

/// A splitting with the vectors that it takes to apply polynomials in it.
template <class Scalar, class Device>
class StairIteration {
 public:
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  explicit StairIteration(std::unique_ptr<Splitting<Scalar, Device>> splitting);

  Splitting<Scalar, Device>& splitting() { return *splitting_; }
  const Splitting<Scalar, Device>& splitting() const { return *splitting_; }

  /// y = p(G A) G x
  void apply(StairForm form, const StairPolynomial& polynomial, const ConstVector& x,
             const Vector& y) const;

  /// Ritz values of G A, from a start that does not depend on the number of ranks.
  Spectrum estimateSpectrum(StairForm form, const LocalMatrix<Scalar, Device>& A, int steps) const;

  std::size_t bytes() const;

 private:
  std::unique_ptr<Splitting<Scalar, Device>> splitting_;
  Vector b_;
  std::array<Vector, 3> iterates_;
};

}  // namespace Bathmos::Details
