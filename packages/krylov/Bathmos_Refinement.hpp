#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_Krylov.hpp>
#include <Bathmos_Rescaled.hpp>
#include <Bathmos_Stopwatch.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Verdict.hpp>

#include <cmath>
#include <optional>

namespace Bathmos::Details {

/// Solves one column to a true residual. Each run of the Krylov solver yields a correction from the
/// residual of the solution so far, and the correction is kept only if that residual falls.
///
/// A run measures the plain residual, as long as the scaled one keeps up with it. Otherwise, and if
/// the preparing step has found the rows unlike, it runs on a system that is weighted for both.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class Refinement {
 public:
  using Vector = VectorOf<MatrixType>;
  using Operator = Teuchos::RCP<const typename Types::Operator>;

  /// The arguments must outlive it. Without weights, the plain residual alone counts.
  Refinement(const Teuchos::RCP<const MatrixType>& A, Vector& x, const Vector& b,
             const SolveRequest& request, const Findings& findings,
             typename Verdict<MatrixType>::Weights* weights)
      : A_(A),
        x_(x),
        b_(b),
        request_(request),
        findings_(findings),
        verdict_(b, request.tolerance, weights),
        r_(b, Teuchos::Copy),
        weighted_(findings.scales) {
    const double normOfX = x.norm1();
    if (!std::isfinite(verdict_.normOfB())) throw InputError("the right-hand side is not finite");
    if (!std::isfinite(normOfX)) throw InputError("the initial guess is not finite");
    if (verdict_.normOfB() == 0) {
      droppedGuess_ = normOfX > 0;
      clearAllButEmptyRows();
    } else if (normOfX == 0) {
      residuals_ = {1, 1};
    } else {
      findResidual(x, r_);
      residuals_ = verdict_.of(x, r_);
    }
    history_.push_back(residuals_.plain);
  }

  bool converged() const { return verdict_.passes(residuals_); }
  const Residuals& residuals() const { return residuals_; }
  int iterations() const { return iterations_; }
  const std::vector<double>& history() const { return history_; }
  const std::vector<double>& seconds() const { return seconds_; }
  const std::optional<Stop>& stop() const { return stop_; }
  bool droppedGuess() const { return droppedGuess_; }

  /// Goes on until the verdict or the iteration limit is reached, or a run does not help.
  void iterate(const Krylov<MatrixType>& krylov, const Operator& M) {
    constexpr double worthAnotherRun = 0.9;
    constexpr int mostRuns = 30;
    for (int runs = 1; !converged() && !stop_; ++runs) {
      if (iterations_ >= request_.maxIterations) {
        stop_ = iterationLimitReached(request_.maxIterations);
        return;
      }
      Vector candidate(x_.getMap());
      const KrylovRun run = correct(krylov, M, candidate);
      const auto [left, scaledLags] = keepIfBetter(candidate);
      if (converged()) return;
      stop_ = run.failure;
      if (scaledLags && run.claimsConvergence && !std::exchange(weighted_, true)) continue;
      const bool helps = left < worthAnotherRun && (runs < mostRuns || !verdict_.weightsFollowX());
      if (!stop_ && !helps && iterations_ < request_.maxIterations)
        stop_ = stagnationOf(krylov, run);
    }
  }

 private:
  static Stop stagnationOf(const Krylov<MatrixType>& krylov, const KrylovRun& run) {
    return {Cause::stagnation,
            run.claimsConvergence ? "the true residual stagnated above the tolerance, although the "
                                    "solver's own estimate met it: rounding may allow no better"
                                  : krylov.name() + " stagnated or broke down"};
  }

  void clearAllButEmptyRows() {
    const auto host =
        Kokkos::subview(x_.getLocalViewHost(Tpetra::Access::ReadWrite), Kokkos::ALL, 0);
    const std::vector<int> empty = placesIn(findings_.emptyRows, sizeOf(host));
    for (int row = 0; row < sizeOf(host); ++row) host(row) = empty[row] >= 0 ? host(row) : 0;
  }

  void findResidual(const Vector& x, Vector& r) const {
    A_->apply(x, r);
    r.update(1, b_, -1);
  }

  /// Leaves a better solution, as it hopes, in `candidate`, which is zero. It spends r_.
  KrylovRun correct(const Krylov<MatrixType>& krylov, const Operator& M, Vector& candidate) {
    // A later run aims lower, because the estimate has already proved too hopeful once.
    const double tolerance = request_.tolerance * (iterations_ == 0 ? 1 : 0.5);
    std::optional<Vector> lifted;
    if (findings_.exactRows && krylov.needsSymmetry()) lift(M, lifted.emplace(x_.getMap(), false));
    std::optional<Rescaled<MatrixType>> rescaled;
    if (weighted_) rescaled = rescaledFor(krylov);
    if (rescaled) rescaled->toRightHandSide(r_);

    // A power of two brings the residual near 1 and changes no rounding.
    const double size = lifted || rescaled ? safeNorm(r_) : residuals_.plain * verdict_.normOfB();
    const double target = tolerance * ((rescaled ? 1 : verdict_.normOfB()) / size);
    const double unit = std::exp2(std::clamp(std::logb(size), -1000.0, 1000.0));
    r_.scale(1 / unit);
    KrylovRun run{0, true, std::nullopt, {}};
    if (target < 1 && iterations_ < request_.maxIterations) {
      const double start = stopwatch_.seconds();
      run = krylov.run(rescaled ? rescaled->matrix(A_) : Operator(A_),
                       rescaled ? rescaled->preconditioner(M, A_) : M, candidate, r_, target,
                       request_.maxIterations - iterations_);
      record(run, start, tolerance / target);
    }
    if (rescaled) rescaled->toCorrection(candidate);
    candidate.update(1, lifted ? *lifted : x_, unit);
    return run;
  }

  /// One step x + M r, after which the rows that M solves exactly have no residual, and keep none.
  void lift(const Operator& M, Vector& lifted) {
    M->apply(r_, lifted);
    lifted.update(1, x_, 1);
    findResidual(lifted, r_);
    ++iterations_;
    history_.push_back(safeNorm(r_) / verdict_.normOfB());
    seconds_.push_back(stopwatch_.seconds());
  }

  Rescaled<MatrixType> rescaledFor(const Krylov<MatrixType>& krylov) {
    const std::vector<double> W = verdict_.weightsForBoth(x_, findings_.scales ? 1 : slackOfScaled);
    if (!krylov.needsSymmetry()) return {W, std::nullopt};
    std::vector<double> G = W;
    const double middle =
        verdict_.normOfB();  // any constant would do, and this one keeps G in range
    for (int row = 0; row < sizeOf(G); ++row)
      G[row] *= middle / (findings_.scales ? findings_.symmetriser[row] : 1);

    return {W, G};
  }

  void record(const KrylovRun& run, double start, double first) {
    for (int k = 1; k <= run.iterations; ++k) {
      history_.push_back(run.history.residuals[k] * first);
      seconds_.push_back(start + run.history.seconds[k]);
    }
    iterations_ += run.iterations;
  }

  /// Returns the share of the residual that is left, and whether the candidate's scaled one fails.
  std::pair<double, bool> keepIfBetter(const Vector& candidate) {
    findResidual(candidate, r_);
    // Weights that follow x would hide progress: a solution that is far off has a scaled residual
    // of 1.
    const bool keepsWeights = weighted_ && verdict_.weightsFollowX();
    const Residuals found =
        keepsWeights ? verdict_.underTheSameWeights(candidate, r_) : verdict_.of(candidate, r_);
    const double left = verdict_.size(found) / verdict_.size(residuals_);
    if (left < 1) {
      x_.assign(candidate);
      residuals_ = keepsWeights ? verdict_.of(x_, r_) : found;
    } else {
      findResidual(x_, r_);
      residuals_ = verdict_.of(x_, r_);
    }
    return {left, !verdict_.scaledPasses(found)};
  }

  Teuchos::RCP<const MatrixType> A_;
  Vector& x_;
  const Vector& b_;
  const SolveRequest& request_;
  const Findings& findings_;
  Verdict<MatrixType> verdict_;
  Vector r_;
  bool weighted_;
  Residuals residuals_;
  bool droppedGuess_ = false;
  int iterations_ = 0;
  std::vector<double> history_;
  std::vector<double> seconds_{0};
  Stopwatch stopwatch_;
  std::optional<Stop> stop_;
};

}  // namespace Bathmos::Details
