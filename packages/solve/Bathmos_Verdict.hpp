#pragma once

#include <Bathmos_RowWeights.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <Tpetra_Vector.hpp>

#include <cmath>

namespace Bathmos::Details {

/// The 2-norm, also where the squares of the entries would overflow or vanish.
template <class Vector>
double safeNorm(const Vector& v) {
  using Limits = std::numeric_limits<typename Vector::scalar_type>;
  const double plain = v.norm2();
  if (std::isnan(plain)) return plain;
  if (std::isfinite(plain) && plain > std::sqrt(Limits::min()) / Limits::epsilon()) return plain;
  const double largest = v.normInf();
  if (!(largest > 0 && std::isfinite(largest))) return std::max(largest, plain);
  const double unit = std::max<double>(largest, Limits::min());
  Vector scaled(v, Teuchos::Copy);
  scaled.scale(1 / unit);
  return unit * scaled.norm2();
}

/// Of any column. A NaN is the largest.
template <class MultiVector>
double largestNorm(const MultiVector& X) {
  double largest = 0;
  for (std::size_t j = 0; j < X.getNumVectors() && !std::isnan(largest); ++j)
    largest = std::max(safeNorm(*X.getVector(j)), largest);
  return largest;
}

template <class MatrixType>
using VectorOf = typename TypesOf<MatrixType>::Vector;

template <class Vector>
auto onHost(const Vector& v) {
  return Kokkos::subview(v.getLocalViewHost(Tpetra::Access::ReadOnly), Kokkos::ALL, 0);
}

/// The true residual of a solution.
struct Residuals {
  double plain = 0;   ///< ||r|| / ||b||
  double scaled = 0;  ///< the same with the rows equilibrated
  bool scaledIsRounding = false;
};

/// The scaled residual may be so many times the tolerance, which spares an ordinary system any more
/// iterations.
inline constexpr double slackOfScaled = 10;

/// Judges solutions of one system A x = b, with b not zero. Everything is collective.
template <class MatrixType>
class Verdict {
 public:
  using Vector = VectorOf<MatrixType>;
  using Weights = RowWeights<typename MatrixType::scalar_type>;

  /// Without weights, the plain residual stands for both.
  Verdict(const Vector& b, double tolerance, double absolute, Weights* weights)
      : b_(b),
        normOfB_(safeNorm(b)),
        tolerance_(tolerance),
        absolute_(absolute),
        weights_(weights) {}

  double normOfB() const { return normOfB_; }

  bool scaledPasses(const Residuals& of) const {
    return of.scaled <= slackOfScaled * tolerance_ || of.scaledIsRounding;
  }
  /// Within the absolute tolerance, which ends a solve whatever else is amiss.
  bool suffices(const Residuals& of) const {
    return absolute_ > 0 && of.plain * normOfB_ <= absolute_;
  }
  bool passes(const Residuals& of) const {
    return suffices(of) || (of.plain <= tolerance_ && scaledPasses(of));
  }

  /// One figure for both, of which less is better.
  double size(const Residuals& of) const {
    return scaledPasses(of) || std::isnan(of.plain) ? of.plain
                                                    : std::max(of.scaled / slackOfScaled, of.plain);
  }

  /// For x with the residual r, under weights that are made for it.
  Residuals of(const Vector& x, const Vector& r) {
    weigh(x);
    const Residuals found = underTheSameWeights(x, r);
    return !scaledPasses(found) && weights_ != nullptr && weights_->relax() ? of(x, r) : found;
  }

  Residuals underTheSameWeights(const Vector& x, const Vector& r) const {
    Residuals found{safeNorm(r) / normOfB_};
    found.scaled = weights_ == nullptr ? found.plain : weights_->norm(onHost(r));
    // Far from a solution, x may owe its size to a null vector.
    if (weights_ != nullptr && !scaledPasses(found) && found.scaled <= std::sqrt(tolerance_))
      found.scaledIsRounding = found.scaled <= weights_->rounding(onHost(x), onHost(b_));
    return found;
  }

  /// Weights under which a residual of norm 1 has a plain residual of at most 1, and a scaled one
  /// of at most `slack`.
  std::vector<double> weightsForBoth(const Vector& x, double slack) {
    if (!weighed_) weigh(x);
    std::vector<double> both = weights_->weights();
    for (double& weight : both) {
      const double larger = std::max(weight / slack, 1 / normOfB_);
      const double ratio = std::min(weight / slack, 1 / normOfB_) / larger;
      weight = larger * std::sqrt(1 + ratio * ratio);
    }
    return both;
  }

  bool weightsFollowX() const { return weights_ != nullptr && weights_->followX(); }

 private:
  void weigh(const Vector& x) {
    if (weights_ != nullptr && (!std::exchange(weighed_, true) || weights_->followX()))
      weights_->weigh(onHost(x), onHost(b_));
  }

  const Vector& b_;
  double normOfB_;
  double tolerance_;
  double absolute_;
  Weights* weights_;
  bool weighed_ = false;
};

}  // namespace Bathmos::Details
