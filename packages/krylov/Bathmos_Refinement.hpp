#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_FreshVectors.hpp>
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
        r_(copyOf(b)),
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

  /// Has the iterations multiply by another operator that equals A.
  void iterateOn(const Operator& product) { product_ = product; }

  bool converged() const { return verdict_.passes(residuals_); }
  const Residuals& residuals() const { return residuals_; }
  int iterations() const { return iterations_; }
  const std::vector<double>& history() const { return history_; }
  const std::vector<double>& seconds() const { return seconds_; }
  const std::optional<Stop>& stop() const { return stop_; }
  bool droppedGuess() const { return droppedGuess_; }

  /// Takes the first run of several columns at once, so that they share each reading of A and M.
  static void startTogether(const std::vector<Refinement*>& columns,
                            const Krylov<MatrixType>& krylov, const Operator& M) {
    std::vector<Refinement*> open;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(open),
                 [](const Refinement* column) {
                   return !column->converged() && column->request_.maxIterations > 1;
                 });
    if (open.size() < 2) return;
    auto candidates = zerosLike<MultiVector>(open[0]->x_, open.size());
    KrylovRun run = correct(open, krylov, M, candidates);
    // Any column may be to blame, so each tries again by itself.
    const bool isVoid = run.failure && (run.failure->cause == Cause::breakdown ||
                                        run.failure->cause == Cause::tooLarge);
    for (int j = 0; j < sizeOf(open); ++j) {
      open[j]->judge(*candidates.getVector(j), run, krylov);
      if (isVoid) open[j]->stop_.reset();
    }
  }

  /// Goes on until the verdict or the iteration limit is reached, or a run does not help.
  void iterate(const Krylov<MatrixType>& krylov, const Operator& M) {
    if (runs_ == 0) stopwatch_ = {};
    while (!converged() && !stop_) {
      if (iterations_ >= request_.maxIterations) {
        stop_ = iterationLimitReached(request_.maxIterations);
        return;
      }
      Vector candidate = zerosLike(x_);
      judge(candidate, correct({this}, krylov, M, candidate), krylov);
    }
  }

 private:
  using MultiVector = typename Types::MultiVector;

  void judge(const Vector& candidate, const KrylovRun& run, const Krylov<MatrixType>& krylov) {
    constexpr double worthAnotherRun = 0.9;
    constexpr int mostRuns = 30;
    ++runs_;
    const auto [left, scaledLags] = keepIfBetter(candidate);
    if (converged()) return;
    stop_ = run.failure;
    if (scaledLags && run.claimsConvergence && !std::exchange(weighted_, true)) return;
    const bool helps = left < worthAnotherRun && (runs_ < mostRuns || !verdict_.weightsFollowX());
    if (!stop_ && !helps && iterations_ < request_.maxIterations) stop_ = stagnationOf(krylov, run);
  }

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

  /// Leaves better solutions, as it hopes, in `candidates`, which are zero. The columns have come
  /// equally far. It spends their r_.
  static KrylovRun correct(const std::vector<Refinement*>& columns,
                           const Krylov<MatrixType>& krylov, const Operator& M,
                           MultiVector& candidates) {
    Refinement& first = *columns[0];
    const int count = sizeOf(columns);
    // A later run aims lower, because the estimate has already proved too hopeful once.
    const double tolerance = first.request_.tolerance * (first.iterations_ == 0 ? 1 : 0.5);
    std::vector<Vector> lifted;
    for (int j = 0; j < count && first.findings_.exactRows && krylov.needsSymmetry(); ++j)
      columns[j]->lift(M, lifted.emplace_back(candidates.getMap(), false));
    std::optional<Rescaled<MatrixType>> rescaled;
    if (first.weighted_) rescaled = rescaledFor(columns, krylov);

    MultiVector R = count == 1 ? MultiVector(first.r_) : vectorsLike(candidates, count);
    std::vector<double> units(count);
    std::vector<double> targets(count);
    for (int j = 0; j < count; ++j) {
      Refinement& column = *columns[j];
      if (rescaled) rescaled->toRightHandSide(column.r_);
      const double normOfB = column.verdict_.normOfB();
      const double size =
          !lifted.empty() || rescaled ? safeNorm(column.r_) : column.residuals_.plain * normOfB;
      targets[j] = tolerance * ((rescaled ? normOfB / first.verdict_.normOfB() : normOfB) / size);
      // A power of two brings a single residual near 1 and changes no rounding.
      units[j] = std::clamp(count == 1 ? std::exp2(std::logb(size)) : size, 0x1p-1000, 0x1p1000);
      R.getVectorNonConst(j)->scale(1 / units[j], column.r_);
    }
    const double target = *std::min_element(targets.begin(), targets.end());
    KrylovRun run{0, true, std::nullopt, {}};
    if (target < 1 && first.iterations_ < first.request_.maxIterations) {
      const double start = first.stopwatch_.seconds();
      run = krylov.run(rescaled ? rescaled->matrix(first.product_) : first.product_,
                       rescaled ? rescaled->preconditioner(M, first.A_) : M, candidates, R, target,
                       first.request_.maxIterations - first.iterations_);
      for (int j = 0; j < count; ++j) columns[j]->record(run, start, tolerance / targets[j], count);
    }
    if (rescaled) rescaled->toCorrection(candidates);
    for (int j = 0; j < count; ++j)
      candidates.getVectorNonConst(j)->update(1, lifted.empty() ? columns[j]->x_ : lifted[j],
                                              units[j]);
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

  /// Under weights that are strict enough for each column.
  static Rescaled<MatrixType> rescaledFor(const std::vector<Refinement*>& columns,
                                          const Krylov<MatrixType>& krylov) {
    const Findings& findings = columns[0]->findings_;
    const double middle =
        columns[0]->verdict_.normOfB();  // any constant would do, and this one keeps G in range
    std::vector<double> W(columns[0]->x_.getLocalLength());
    for (Refinement* column : columns) {
      const std::vector<double> own =
          column->verdict_.weightsForBoth(column->x_, findings.scales ? 1 : slackOfScaled);
      for (int row = 0; row < sizeOf(W); ++row)
        W[row] = std::max(W[row], own[row] * (column->verdict_.normOfB() / middle));
    }
    if (!krylov.needsSymmetry()) return {W, std::nullopt};
    std::vector<double> G = W;
    for (int row = 0; row < sizeOf(G); ++row)
      G[row] *= middle / (findings.scales ? findings.symmetriser[row] : 1);
    return {W, G};
  }

  void record(const KrylovRun& run, double start, double first, int sharers) {
    for (int k = 1; k <= run.iterations; ++k) {
      history_.push_back(run.history.residuals[k] * first);
      seconds_.push_back((start + run.history.seconds[k]) / sharers);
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
  Operator product_ = A_;
  Vector& x_;
  const Vector& b_;
  const SolveRequest& request_;
  const Findings& findings_;
  Verdict<MatrixType> verdict_;
  Vector r_;
  bool weighted_;
  Residuals residuals_;
  bool droppedGuess_ = false;
  int runs_ = 0;
  int iterations_ = 0;
  std::vector<double> history_;
  std::vector<double> seconds_{0};
  Stopwatch stopwatch_;
  std::optional<Stop> stop_;
};

}  // namespace Bathmos::Details
