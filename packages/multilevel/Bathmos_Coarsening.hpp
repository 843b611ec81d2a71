#pragma once

#include <Bathmos_ModeBases.hpp>
#include <Bathmos_ProfiledMatrix.hpp>

namespace Bathmos::Details {

/// The way from a level to the one before.
struct Interpolation {
  /// This rank's rows of P^T A P, and their columns. Collective.
  template <class Scalar, class Device>
  std::pair<SparseMatrix<Scalar>, Columns> coarsened(const LocalMatrix<Scalar, Device>& A) {
    if (bases) return galerkinProduct(A.hostRows, weights, *bases, A.comm);
    SparseMatrix<Scalar> rows = galerkinProduct(A.hostRows, weights, A.comm);
    return {std::move(rows), weights.columns};
  }

  Prolongator weights;
  std::optional<ModeBases> bases{};  ///< for a system of PDEs
};

/// What makes the next level. The hierarchy and the cycle know nothing else of it.
template <class Scalar, class Device>
class Coarsening {
 public:
  using Matrix = ProfiledMatrix<Scalar, Device>;

  virtual ~Coarsening() = default;

  /// Null if the rows do not coarsen, or need not. For a system, S is the matrix of the nodes of
  /// `space`, which must outlive the result. Otherwise it is A. Collective.
  virtual std::unique_ptr<Interpolation> interpolationFor(const Matrix& A, const Matrix& S,
                                                          const NodeSpace* space) const = 0;
};

/// Smoothed aggregation. A coupling is strong from `threshold` on.
template <class Scalar, class Device>
std::unique_ptr<const Coarsening<Scalar, Device>> aggregation(double threshold, double damping);

/// Under more convection, a smoothed prolongator makes the next level unstable. Collective.
template <class Scalar>
bool isConvective(const MatrixProfile<Scalar>& A) {
  constexpr double mostSkewToSmooth = 0.15;
  return A.skewness() > mostSkewToSmooth;
}

/// A step that keeps more of the rows is a gentle one.
inline constexpr double boldStep = 0.3;

}  // namespace Bathmos::Details
