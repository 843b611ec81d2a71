#pragma once

#include <Bathmos_Choice.hpp>
#include <Bathmos_Collectives.hpp>
#include <Bathmos_ColumnSolve.hpp>
#include <Bathmos_Ladder.hpp>
#include <Bathmos_Maker.hpp>
#include <Bathmos_Progress.hpp>
#include <Bathmos_Setup.hpp>
#include <Bathmos_TimeLimit.hpp>

#include <algorithm>
#include <deque>
#include <functional>
#include <iomanip>

namespace Bathmos::Details {

inline void setReason(Attempt& attempt, const Stop& stop) {
  attempt.cause = stop.cause;
  attempt.reason = stop.reason();
  attempt.advice = stop.advice;
}

/// Runs attempts on one system, and holds the preconditioner of the last.
template <class MatrixType>
class Attempter {
 public:
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;

  /// The system must outlive it, or the next call of this. The preconditioner stays as it is, and
  /// so does what is known of the matrix, unless that has `changed`.
  void take(const SystemMatrix<MatrixType>& system, bool changed) {
    system_ = &system;
    findingsAreFresh_ = findingsAreFresh_ && !changed;
    misled_ = misled_ && !changed;
    searchesLeft_ = {2, 2};
    if (changed) insight_.reset();
  }

  /// Improves on the guess in x.
  Attempt run(const Rung& rung, MultiVector& x, const MultiVector& b) {
    const Comm& comm = system_->comm();
    const SolveRequest& request = rung.request;
    const Stopwatch settingUp;
    Attempt attempt = setUp(rung);
    const Krylov<MatrixType> krylov(solverFor(attempt.method, request),
                                    tunedFor(attempt.method, request));
    attempt.solver = krylov.name();
    attempt.solverParameters = withoutObjects(krylov.parameters());
    const Subject subject(attempt.solver + " with " + attempt.method);
    if (setup_ && !insight_) gainInsight(request);
    attempt.setupSeconds = maxOverRanks(comm, settingUp.seconds());

    const Stopwatch solving;
    attempt.converged = setup_.has_value();
    attempt.errorEstimate = setup_ ? 0 : 1;
    const int width = setup_ && setup_->gainsFromPanels() ? krylov.widestPanel() : 1;
    const auto count = static_cast<int>(b.getNumVectors());
    for (int j = 0; j < count; j += width)
      solvePanel({j, std::min(count, j + width)}, x, b, request, krylov, attempt);
    for (double& residual : attempt.history) residual = toSevenDigits(residual);
    broadcast(comm, attempt.historySeconds);
    if (attempt.converged) attempt.reason = "converged";
    attempt.solveSeconds = maxOverRanks(comm, solving.seconds());
    return attempt;
  }

  /// Of the last attempt.
  Outcome outcome() const {
    if (!setup_) return {true};
    return {false, setup_->changedTheMatrix(), isDirect(), setup_->roundsVectors(),
            system_->isItsEntries()};
  }

  /// Revises the null vectors after an attempt that has failed. True if another may fare better.
  bool reviseNullSpace(const SolveRequest& request, int maxIterations) {
    if (!insight_ || !insight_->null) return false;
    if (misled_) {
      insight_->null.reset();
      return true;
    }
    int& searches = searchesLeft_[isDirect() ? 1 : 0];
    if (searches == 0) return false;
    const Krylov<MatrixType> gmres("GMRES", forSearch(request));
    const bool found =
        insight_->null->findMore({*system_, setup_->preconditioner(), gmres, maxIterations});
    searches = found ? searches - 1 : 0;
    return found;
  }

 private:
  using Column = ColumnSolve<MatrixType>;

  /// What the verdict knows of the matrix.
  struct Insight {
    std::optional<Frame> frame;
    std::optional<ErrorGauge<typename MatrixType::scalar_type>> gauge;
    std::optional<NullSpace<MatrixType>> null;
  };

  bool isDirect() const {
    return setup_->isDirect() && findingsAreFresh_ && system_->isItsEntries();
  }

  static SolveRequest forSearch(SolveRequest request) {
    request.solverParameters = {};
    request.leftSide.reset();
    request.mayMoveOn = true;
    return request;
  }

  /// A search has no weights, without which the matrix may not be symmetric.
  Krylov<MatrixType> solverOfSearch(const SolveRequest& request) const {
    const Findings& findings = setup_->findings();
    return {findings.suitsCg && !findings.scales && !findings.exactRows ? "CG" : "GMRES",
            forSearch(request)};
  }

  void gainInsight(const SolveRequest& request) {
    const auto& rows = system_->rows();
    const Findings& findings = setup_->findings();
    Insight& insight = *(insight_ = std::make_unique<Insight>());
    if (system_->isItsEntries() && rows.profile.sizes().finite)
      insight.frame =
          findings.cohesion && findingsAreFresh_ ? Frame(findings) : Frame(rows.profile.cohesion());
    insight.gauge.emplace(rows.hostRows, rows, rows.profile, findings,
                          insight.frame ? &*insight.frame : nullptr);
    if (!insight.frame || misled_) return;
    insight.null.emplace(*insight.frame, rows);
    if (setup_->isOurs() && insight.frame->cohesion().anyCoupledFloats)
      insight.null->findRigidMotions(
          {*system_, setup_->preconditioner(), solverOfSearch(request), request.maxIterations});
  }

  void solvePanel(Range which, MultiVector& x, const MultiVector& b, const SolveRequest& request,
                  const Krylov<MatrixType>& krylov, Attempt& attempt) {
    const Findings nothing;
    const typename Column::Setting setting{
        *system_,
        setup_ ? setup_->findings() : nothing,
        setup_ ? &*insight_->gauge : nullptr,
        setup_ && insight_->null ? &*insight_->null : nullptr,
        {request.tolerance, request.maxIterations, setup_ && isDirect()}};
    std::deque<Column> columns;
    std::vector<Refinement<MatrixType>*> all;
    for (int j = which.begin; j < which.end; ++j)
      all.push_back(&columns.emplace_back(setting, *x.getVector(j), *b.getVector(j)).refinement());
    if (setup_) {
      const auto given = setup_->preconditioner();
      const auto M = setting.null ? setting.null->preconditioner(given, system_->product()) : given;
      const bool mayShift = setting.null && insight_->frame->cohesion().anyBlurred;
      const Krylov<MatrixType> searcher = mayShift ? solverOfSearch(request) : krylov;
      Refinement<MatrixType>::startTogether(all, krylov, M);
      for (Column& column : columns)
        column.finish(krylov, M, {*system_, given, searcher, request.maxIterations});
    }
    for (const Column& column : columns) record(column, attempt);
  }

  Attempt setUp(const Rung& rung) {
    const auto& A = system_->matrix();
    Attempt attempt;
    attempt.method = attempt.preconditioner = rung.request.preconditioner;
    attempt.parameters = withoutObjects(rung.request.preconditionerParameters);
    try {
      if (rung.reuse != Reuse::keep) insight_.reset();
      if (rung.reuse == Reuse::rebuild) setup_.emplace(A, rung.request, &system_->rows());
      if (rung.reuse == Reuse::refresh) setup_->refresh(A, rung.request, system_->rows());
      findingsAreFresh_ = findingsAreFresh_ || rung.reuse != Reuse::keep;
      setup_->report(attempt);
      if (attempt.parameters.isType<std::string>(autoMethodKey))
        attempt.method = attempt.parameters.get<std::string>(autoMethodKey);
    } catch (const SetupError& error) {
      setup_.reset();
      setReason(attempt, stopFor(error));
      if (onAnyRank(system_->comm(), TimeLimit::hasPassed())) attempt.cause = Cause::timeLimit;
    }
    if (!rung.name.empty()) {
      attempt.method = rung.name;
      attempt.details.set(choiceDetail, rung.name + ", because the attempts before it failed");
    }
    return attempt;
  }

  /// Without a coarse level, a large system takes many cheap iterations, in which GMRES would spend
  /// more on its basis than on the preconditioner.
  std::string solverFor(const std::string& method, const SolveRequest& request) const {
    if (request.solver || !setup_) return request.solver.value_or("GMRES");
    if (!system_->isItsEntries()) return "GMRES";
    if (setup_->suitsCg(system_->rows())) return "CG";
    const bool many = method == "MULTISPLITTING" && system_->rows().globalRows > smallSystem;
    return many && request.solverParameters.numParams() == 0 ? "BICGSTAB" : "GMRES";
  }

  /// A cycle costs no more than GMRES's usual orthogonalisation, which reads the basis four times.
  /// The modified one reads it once, but has a reduction for each vector.
  SolveRequest tunedFor(const std::string& method, SolveRequest request) const {
    constexpr int fewRanks = 8;
    constexpr int restartForWaves = 150;  // a restart forgets the modes near resonance
    const auto setIfOpen = [&](const char* key, const auto& value) {
      if (request.mayMoveOn && !request.solverParameters.isParameter(key))
        request.solverParameters.set(key, value);
    };
    if ((method == "MULTILEVEL" || method == "FIELDS" || method == wavesType) &&
        system_->comm().getSize() <= fewRanks)
      setIfOpen("Orthogonalization", "IMGS");
    if (method == wavesType) setIfOpen(ListKeys::restart, restartForWaves);
    return request;
  }

  /// The others are rounding errors, which would tell two runs of one list apart.
  static double toSevenDigits(double value) {
    return numberIn(concat(std::setprecision(7), value)).value_or(value);
  }

  /// The larger of the two, where NaN is the largest.
  static double worse(double a, double b) { return std::isnan(a) || a > b ? a : b; }

  /// Joins two columns' values at each iteration. One that has stopped keeps its last.
  template <class Join>
  static void merge(std::vector<double>& all, const std::vector<double>& column, const Join& join) {
    all.resize(std::max(all.size(), column.size()), all.empty() ? 0 : all.back());
    for (std::size_t k = 0; k < all.size(); ++k)
      all[k] = join(all[k], column[std::min(k, column.size() - 1)]);
  }

  void record(const Column& column, Attempt& attempt) {
    const Refinement<MatrixType>& runs = column.refinement();
    attempt.iterations = std::max(attempt.iterations, runs.iterations());
    attempt.residual = worse(attempt.residual, column.residuals().plain);
    attempt.scaledResidual = worse(attempt.scaledResidual, column.residuals().scaled);
    attempt.errorEstimate = worse(attempt.errorEstimate, column.errorEstimate());
    merge(attempt.history, runs.history(), worse);
    merge(attempt.historySeconds, runs.seconds(), std::plus());
    if (runs.droppedGuess())
      attempt.details.set(guessDetail,
                          "replaced by zero, which solves a system whose right-hand side is zero");
    misled_ = misled_ || column.wasMisled();
    if (!column.stop()) return;
    // A column that is left unsolved matters more than one that has no solution.
    if (std::exchange(attempt.converged, false) || attempt.cause == Cause::singularMatrix)
      setReason(attempt, *column.stop());
  }

  const SystemMatrix<MatrixType>* system_ = nullptr;
  std::optional<Setup<MatrixType>> setup_;
  bool findingsAreFresh_ = false;  ///< the set-up has seen the present values
  std::unique_ptr<Insight> insight_;
  std::array<int, 2> searchesLeft_{};  ///< for null vectors in this solve, and with a direct factor
  bool misled_ = false;
};

}  // namespace Bathmos::Details
