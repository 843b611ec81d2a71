#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_Krylov.hpp>
#include <Bathmos_Stopwatch.hpp>
#include <Bathmos_Text.hpp>

#include <Tpetra_Vector.hpp>

#include <cmath>
#include <optional>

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

/// Solves one column to a true residual. Each run of the Krylov solver yields a correction from the
/// residual of the solution so far, and the correction is kept only if that residual falls.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class Refinement {
 public:
  using Vector = Tpetra::Vector<typename Types::Scalar, typename Types::LocalOrdinal,
                                typename Types::GlobalOrdinal, typename Types::Node>;

  Refinement(const Teuchos::RCP<const MatrixType>& A, Vector& x, const Vector& b,
             const SolveRequest& request)
      : A_(A), x_(x), b_(b), request_(request), normOfB_(safeNorm(b)), r_(b, Teuchos::Copy) {
    const double normOfX = x.norm1();
    if (!std::isfinite(normOfB_)) throw InputError("the right-hand side is not finite");
    if (!std::isfinite(normOfX)) throw InputError("the initial guess is not finite");
    if (normOfB_ == 0) {
      x.putScalar(0);
    } else {
      residual_ = normOfX == 0 ? 1 : residualOf(x);
    }
    history_.push_back(residual_);
  }

  bool converged() const { return residual_ <= request_.tolerance; }
  double residual() const { return residual_; }
  int iterations() const { return iterations_; }
  const std::vector<double>& history() const { return history_; }
  const std::string& reason() const { return reason_; }
  const std::vector<double>& seconds() const { return seconds_; }
  Stop stop() const { return stop_; }

  /// Goes on until the tolerance or the iteration limit is reached, or a run does not help.
  void iterate(const Krylov<MatrixType>& krylov,
               const Teuchos::RCP<const typename Types::Operator>& M) {
    constexpr double worthAnotherRun = 0.9;
    while (!converged()) {
      if (iterations_ >= request_.maxIterations) {
        return end(Stop::iterationLimit, iterationLimitReached(request_.maxIterations));
      }
      const double before = residual_;
      const KrylovRun run = correct(krylov, M);
      const bool atLimit = iterations_ >= request_.maxIterations;
      if (converged()) return;
      if (run.failure) return end(run.failure->stop, run.failure->what());
      if (atLimit || residual_ < worthAnotherRun * before) continue;
      return end(Stop::stagnation,
                 run.claimsConvergence
                     ? "the true residual stagnated above the tolerance, although the solver's "
                       "own estimate met it: rounding may allow no better"
                     : krylov.name() + " stagnated or broke down");
    }
  }

 private:
  void end(Stop stop, const std::string& reason) {
    stop_ = stop;
    reason_ = reason;
  }

  double residualOf(const Vector& x) {
    A_->apply(x, r_);
    r_.update(1, b_, -1);
    return safeNorm(r_) / normOfB_;
  }

  KrylovRun correct(const Krylov<MatrixType>& krylov,
                    const Teuchos::RCP<const typename Types::Operator>& M) {
    // A power of two brings the residual near 1 and changes no rounding. A later run aims lower,
    // because the estimate has already proved too hopeful once.
    const double unit = std::exp2(std::clamp(std::logb(residual_ * normOfB_), -1000.0, 1000.0));
    const double target = request_.tolerance / residual_ * (iterations_ == 0 ? 1 : 0.5);
    r_.scale(1 / unit);
    Vector candidate(x_.getMap());
    const double start = stopwatch_.seconds();
    KrylovRun run = krylov.run(A_, M, candidate, r_, target, request_.maxIterations - iterations_);
    for (std::size_t k = 1; k < run.residuals.size(); ++k) {
      history_.push_back(run.residuals[k] * residual_);
      seconds_.push_back(start + run.seconds[k]);
    }
    iterations_ += run.iterations;

    candidate.update(1, x_, unit);
    if (const double residual = residualOf(candidate); residual < residual_) {
      x_.assign(candidate);
      residual_ = residual;
    } else {
      residualOf(x_);
    }
    return run;
  }

  Teuchos::RCP<const MatrixType> A_;
  Vector& x_;
  const Vector& b_;
  const SolveRequest& request_;
  double normOfB_;
  Vector r_;
  double residual_ = 0;
  int iterations_ = 0;
  std::vector<double> history_;
  std::vector<double> seconds_{0};
  Stopwatch stopwatch_;
  std::string reason_;
  Stop stop_ = Stop::converged;
};

}  // namespace Bathmos::Details
