#pragma once

#include <Bathmos_ErrorEstimate.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_FreshVectors.hpp>
#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Krylov.hpp>
#include <Bathmos_Rescaled.hpp>
#include <Bathmos_Stopwatch.hpp>
#include <Bathmos_SystemMatrix.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Trail.hpp>
#include <Bathmos_Verdict.hpp>

#include <cmath>
#include <iomanip>
#include <optional>

namespace Bathmos::Details {

struct Goal {
  double tolerance;
  int maxIterations;
  bool isDirect = false;  ///< the preconditioner is the inverse, but for rounding
  double absolute = 0;
  std::function<void(std::vector<double>)> onIterate{};
};

/// Solves one column to a true residual and a small error. Each run of the Krylov solver yields a
/// correction from the residual of the solution so far. Until that residual passes, a correction is
/// kept only if it falls.
///
/// A run measures the plain residual, as long as the scaled one keeps up with it. Otherwise, and if
/// the preparing step has found the rows unlike, it runs on a system that is weighted for both.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class Refinement {
 public:
  using Vector = VectorOf<MatrixType>;
  using Operator = Teuchos::RCP<const typename Types::Operator>;
  using Gauge = ErrorGauge<typename Types::Scalar>;

  /// The arguments must outlive it. Without weights and a gauge, the plain residual alone counts.
  /// `entries` are those of A, if they are known.
  Refinement(const Operator& A, Vector& x, const Vector& b, const Goal& goal,
             const Findings& findings, typename Verdict<MatrixType>::Weights* weights = nullptr,
             const Gauge* gauge = nullptr, const SystemMatrix<MatrixType>* entries = nullptr)
      : A_(A),
        x_(x),
        b_(b),
        goal_(goal),
        findings_(findings),
        gauge_(gauge),
        entries_(entries),
        verdict_(b, goal.tolerance, goal.absolute, weights),
        error_(goal.tolerance),
        r_(copyOf(b)),
        weighted_(findings.scales) {
    const double normOfX = x.norm1();
    if (!std::isfinite(verdict_.normOfB())) throw InputError("the right-hand side is not finite");
    if (!std::isfinite(normOfX)) throw InputError("the initial guess is not finite");
    if (verdict_.normOfB() == 0) {
      droppedGuess_ = normOfX > 0;
      clearAllButEmptyRows();
    } else if (normOfX == 0) {
      isZero_ = true;
      residuals_ = {1, 1};
    } else {
      takeSolution();
    }
    history_.push_back(residuals_.plain);
  }

  /// Looks at x afresh.
  void takeSolution() {
    findResidual(x_, r_);
    residuals_ = verdict_.of(x_, r_);
  }

  bool converged() const {
    return verdict_.suffices(residuals_) || (residualPasses() && error_.passes());
  }
  double errorEstimate() const { return error_.value(); }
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
                   return !column->residualPasses() && column->goal_.maxIterations > 1;
                 });
    if (open.size() < 2) return;
    auto candidates = zerosLike<MultiVector>(open[0]->x_, open.size());
    const Run run = correct(open, krylov, M, candidates);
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
    for (;;) {
      if (!stop_ && iterations_ >= goal_.maxIterations)
        stop_ = iterationLimitReached(goal_.maxIterations);
      if (stop_ || residualPasses()) estimateError(M);
      if (stop_ || converged()) return;
      Vector candidate = zerosLike(x_);
      if (residualPasses()) {
        weighted_ = true;
        // The rounding of a plain residual is a load, which a soft body would follow.
        if (entries_ != nullptr) entries_->findPreciseResidual(x_, b_, r_);
        judgeCheck(candidate, correct({this}, krylov, M, candidate, error_.reduction()));
      } else {
        judge(candidate, correct({this}, krylov, M, candidate), krylov);
      }
    }
  }

 private:
  using MultiVector = typename Types::MultiVector;

  using Show = std::function<void(const MultiVector&)>;

  struct Run : KrylovRun {
    double lag = 1;
  };

  bool residualPasses() const { return verdict_.passes(residuals_); }

  void judge(const Vector& candidate, const Run& run, const Krylov<MatrixType>& krylov) {
    constexpr double worthAnotherRun = 0.9;
    constexpr int mostRuns = 30;
    ++runs_;
    const Residuals found = residualsOf(candidate);
    const double left = verdict_.size(found) / verdict_.size(residuals_);
    if (left < 1) {
      error_.follow(advanceTo(candidate, found, run));
      keep(candidate, found);
    } else {
      takeSolution();
    }
    if (residualPasses()) return;
    stop_ = run.failure;
    if (!verdict_.scaledPasses(found) && run.claimsConvergence && !std::exchange(weighted_, true))
      return;
    const bool helps = left < worthAnotherRun && (runs_ < mostRuns || !verdict_.weightsFollowX());
    if (!stop_ && !helps && iterations_ < goal_.maxIterations) stop_ = stagnationOf(krylov, run);
  }

  /// The better solution may have the larger residual, so it is the solver's claim that counts.
  void judgeCheck(const Vector& candidate, const Run& run) {
    constexpr int mostChecks = 10;
    const Residuals found = residualsOf(candidate);
    if (!run.claimsConvergence || !std::isfinite(found.plain) || ++checks_ > mostChecks) {
      takeSolution();
      if (goal_.isDirect) return error_.reachFloor(error_.value());
      if (iterations_ < goal_.maxIterations) stop_ = errorStaysLarge(run);
      return;
    }
    const Advance advance = advanceTo(candidate, found, run);
    if (!verdict_.passes(found) && (goal_.isDirect || error_.isSmall(advance.change))) {
      error_.reachFloor(advance.change);
      return takeSolution();
    }
    error_.followCheck(advance);
    keep(candidate, found);
  }

  Stop errorStaysLarge(const Run& run) const {
    if (run.failure && run.failure->cause != Cause::stagnation) return *run.failure;
    return {Cause::stagnation,
            concat("the residual is within the tolerance, but the error stays at about ",
                   std::setprecision(1), error_.value())};
  }

  Advance advanceTo(const Vector& candidate, const Residuals& found, const Run& run) const {
    const auto size = [&](const Residuals& of) {
      return std::max(of.plain, weighted_ ? of.scaled : 0);
    };
    double change = 1;
    if (gauge_ != nullptr && !isZero_) {
      Vector step = vectorsLike(x_, 1);
      step.update(1, candidate, -1, x_, 0);
      change = gauge_->relative(onHost(step), onHost(candidate));
    }
    return {gauge_ == nullptr ? 0 : change, run.lag, run.history.residuals.back(),
            size(found) / size(residuals_), run.iterations};
  }

  void estimateError(const Operator& M) {
    if (gauge_ == nullptr || verdict_.normOfB() == 0) return;
    if (residuals_.plain == 0) error_.reachFloor(0);  // no check could start
    const double correction = M.is_null() ? 0 : furtherCorrection(M);
    error_.witness(correction, gauge_->imbalance(onHost(r_), onHost(x_)));
  }

  /// An unstable preconditioner overshoots, and the residual of its step shows by how much.
  double furtherCorrection(const Operator& M) const {
    Vector step = vectorsLike(x_, 1);
    M->apply(r_, step);
    const double correction = gauge_->relative(onHost(step), onHost(x_));
    if (error_.suffices(correction) || goal_.isDirect) return correction;
    Vector image = vectorsLike(x_, 1);
    A_->apply(step, image);
    return correction * std::min(1.0, safeNorm(r_) / safeNorm(image));
  }

  static Stop stagnationOf(const Krylov<MatrixType>& krylov, const KrylovRun& run) {
    return {Cause::stagnation,
            run.claimsConvergence ? "the true residual stagnated above the tolerance, although the "
                                    "solver's own estimate met it"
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
  /// equally far. It spends their r_. A check aims at a reduction, and not at the tolerance.
  static Run correct(const std::vector<Refinement*>& columns, const Krylov<MatrixType>& krylov,
                     const Operator& M, MultiVector& candidates,
                     std::optional<double> reduction = std::nullopt) {
    constexpr int enoughForAnInverse = 20;
    Refinement& first = *columns[0];
    const int count = sizeOf(columns);
    // A later run aims lower, because the estimate has already proved too hopeful once.
    const double tolerance = first.goal_.tolerance * (first.iterations_ == 0 ? 1 : 0.5);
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
    double target = *std::min_element(targets.begin(), targets.end());
    if (reduction && std::isfinite(target)) target = std::max(*reduction, leastReduction);
    int limit = first.goal_.maxIterations - first.iterations_;
    if (reduction && first.goal_.isDirect) limit = std::min(limit, enoughForAnInverse);
    Run run{{0, true, std::nullopt, {}}};
    if (target < 1 && limit > 0) {
      const double start = first.stopwatch_.seconds();
      const auto show = first.showing(rescaled, lifted.empty() ? first.x_ : lifted[0], units[0]);
      run = first.runOn(rescaled, krylov, M, candidates, R, {target, limit}, show);
      for (int j = 0; j < count; ++j) columns[j]->record(run, start, tolerance / targets[j], count);
    }
    if (rescaled) rescaled->toCorrection(candidates);
    for (int j = 0; j < count; ++j)
      candidates.getVectorNonConst(j)->update(1, lifted.empty() ? columns[j]->x_ : lifted[j],
                                              units[j]);
    return run;
  }

  Run runOn(const std::optional<Rescaled<MatrixType>>& rescaled, const Krylov<MatrixType>& krylov,
            const Operator& M, MultiVector& X, const MultiVector& R, const Goal& goal,
            const Show& show) const {
    const auto column = [&](int j) {
      return columnOf(std::as_const(X), j, Tpetra::Access::ReadOnly);
    };
    std::vector<Trail<typename Types::Scalar, typename Types::Device>> trails;
    while (gauge_ != nullptr && trails.size() < X.getNumVectors())
      trails.emplace_back(localSize(*X.getMap()), rescaled ? rescaled->units() : nullptr);
    const auto observer = [&](double residual) {
      for (int j = 0; j < sizeOf(trails); ++j) {
        if (trails[j].wants(residual)) trails[j].add(column(j), residual);
      }
    };
    Run run{krylov.run(rescaled ? rescaled->matrix(A_) : A_,
                       rescaled ? rescaled->preconditioner(M, A_) : M, X, R, goal.tolerance,
                       goal.maxIterations, {observer, show})};
    for (int j = 0; j < sizeOf(trails); ++j)
      run.lag = std::max(run.lag, trails[j].lag(column(j), *X.getMap()->getComm()));
    return run;
  }

  /// Turns what the solver holds into an iterate of the system, if anybody asks for that.
  Show showing(const std::optional<Rescaled<MatrixType>>& rescaled, const Vector& start,
               double unit) const {
    if (!goal_.onIterate) return {};
    return [this, &rescaled, &start, unit](const MultiVector& held) {
      Vector iterate = copyOf(*held.getVector(0));
      if (rescaled) rescaled->toCorrection(iterate);
      iterate.update(1, start, unit);
      goal_.onIterate(vectorOf(onHost(iterate)));
    };
  }

  /// One step x + M r, after which the rows that M solves exactly have no residual, and keep none.
  void lift(const Operator& M, Vector& lifted) {
    M->apply(r_, lifted);
    lifted.update(1, x_, 1);
    findResidual(lifted, r_);
    ++iterations_;
    if (goal_.onIterate) goal_.onIterate(vectorOf(onHost(lifted)));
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

  /// Weights that follow x would hide progress: a solution that is far off has a scaled residual of
  /// 1.
  bool keepsWeights() const { return weighted_ && verdict_.weightsFollowX(); }

  /// It leaves the candidate's residual in r_.
  Residuals residualsOf(const Vector& candidate) {
    findResidual(candidate, r_);
    return keepsWeights() ? verdict_.underTheSameWeights(candidate, r_)
                          : verdict_.of(candidate, r_);
  }

  void keep(const Vector& candidate, const Residuals& found) {
    x_.assign(candidate);
    isZero_ = false;
    residuals_ = keepsWeights() ? verdict_.of(x_, r_) : found;
  }

  static constexpr double leastReduction =
      1e4 * std::numeric_limits<typename Types::Scalar>::epsilon();

  Operator A_;
  Vector& x_;
  const Vector& b_;
  Goal goal_;
  const Findings& findings_;
  const Gauge* gauge_;
  const SystemMatrix<MatrixType>* entries_;
  Verdict<MatrixType> verdict_;
  ErrorEstimate error_;
  Vector r_;
  bool weighted_;
  Residuals residuals_;
  bool droppedGuess_ = false;
  bool isZero_ = false;  ///< x still is
  int runs_ = 0;
  int checks_ = 0;
  int iterations_ = 0;
  std::vector<double> history_;
  std::vector<double> seconds_{0};
  Stopwatch stopwatch_;
  std::optional<Stop> stop_;
};

}  // namespace Bathmos::Details
