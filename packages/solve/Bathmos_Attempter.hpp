#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_ColumnSolve.hpp>
#include <Bathmos_KrylovChoice.hpp>
#include <Bathmos_Method.hpp>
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

/// What an attempt begins with.
enum class Start {
  kept,       ///< the preconditioner as it is
  recounted,  ///< the same, unless a closer look at the costs makes the search leave it
  refreshed,
  rebuilt,  ///< the same choice, set up from nothing
  next,     ///< the search's next choice, which moveOn() has set up
  anew      ///< a new search
};

/// What an Attempt does not tell of itself.
struct Outcome {
  bool failedSetup = false;
  bool outrun = false;            ///< the search has left it for a rival
  bool changedTheMatrix = false;  ///< the preparing step has, so CG rested on more than symmetry
  bool direct = false;            ///< the preconditioner was the inverse, but for rounding
  bool roundsVectors = false;
  bool isNew = true;  ///< the preconditioner
  bool refreshGainsLittle = false;
};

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

  /// Improves on the guess in x. `retry` is the solver, if an earlier attempt has shown the need
  /// for it.
  Attempt run(Start start, const SolveRequest& given, const std::optional<std::string>& retry,
              MultiVector& x, const MultiVector& b) {
    const Comm& comm = system_->comm();
    const Stopwatch settingUp;
    const Needs needs = needsOf(given, retry, b);
    Attempt attempt = setUp(start, given, needs);
    const SolveRequest request = withSolverFor(
        given, prospectOf(needs), isNew_ && start == Start::recounted ? std::nullopt : retry);
    const Krylov<MatrixType> krylov(*request.solver, request, referee());
    attempt.solver = krylov.name();
    attempt.solverParameters = withoutObjects(krylov.parameters());
    const Subject subject(attempt.solver + " with " + attempt.method);
    if (setup_ && !insight_) gainInsight(request);
    attempt.setupSeconds =
        maxOverRanks(comm, settingUp.seconds() + std::exchange(movingSeconds_, 0));

    const Stopwatch solving;
    attempt.converged = setup_.has_value();
    attempt.errorEstimate = setup_ ? 0 : 1;
    const int width = setup_ && setup_->gainsFromPanels() ? krylov.widestPanel() : 1;
    const auto count = static_cast<int>(b.getNumVectors());
    outrun_.reset();
    for (int j = 0; j < count; j += width) {
      columnsToCome_ = std::max(0, count - j - width);
      solvePanel({j, std::min(count, j + width)}, x, b, request, krylov, attempt);
    }
    for (double& residual : attempt.history) residual = toSevenDigits(residual);
    broadcast(comm, attempt.historySeconds);
    if (attempt.converged) attempt.reason = "converged";
    attempt.solveSeconds = maxOverRanks(comm, solving.seconds());
    return attempt;
  }

  /// Of the last attempt.
  Outcome outcome() const {
    if (!setup_) return {true};
    const std::optional<Summary>& summary = setup_->summary();
    return {false,
            outrun_.has_value(),
            setup_->changedTheMatrix(),
            isDirect(),
            summary && summary->roundsVectors,
            isNew_,
            summary && summary->refreshGainsLittle};
  }

  /// Null if the method was named, or could not be set up.
  Search* search() const { return setup_ ? setup_->search() : nullptr; }

  /// Sets up the search's next choice. False if there is none. If none can be set up, the next
  /// attempt says why.
  bool moveOn() {
    const Stopwatch stopwatch;
    try {
      if (!setup_->moveOn()) return false;
    } catch (const SetupError& error) {
      fault_ = error;
    }
    movingSeconds_ = stopwatch.seconds();
    return true;
  }

  /// Ends the search of this solve.
  void letGo() {
    if (setup_) setup_->letGo();
    holds_ = false;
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
    const Krylov<MatrixType> gmres("GMRES", impatient(request));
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

  /// A search has no weights, without which the matrix may not be symmetric.
  Krylov<MatrixType> solverOfSearch(const SolveRequest& request) const {
    const Findings& findings = setup_->findings();
    return {findings.suitsCg && !findings.scales && !findings.exactRows ? "CG" : "GMRES",
            impatient(request)};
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
    if (setup_->summary() && insight.frame->cohesion().anyCoupledFloats)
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
        {request.tolerance, outrun_ ? 0 : request.maxIterations, setup_ && isDirect(),
         request.absoluteTolerance, request.onIterate}};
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

  Needs needsOf(const SolveRequest& request, const std::optional<std::string>& retry,
                const MultiVector& b) const {
    const std::optional<std::string>& solver = request.solver ? request.solver : retry;
    Needs needs = system_->rows().needs;
    needs.judged = true;
    needs.columns = static_cast<int>(b.getNumVectors());
    needs.digits = std::max(1.0, -std::log10(request.tolerance));
    needs.forCg = solver.value_or("CG") == "CG" && system_->isItsEntries();
    needs.symmetric =
        request.solver && Krylov<MatrixType>(*request.solver, request).needsSymmetry();
    needs.flexible = request.solver ? request.solver == flexibleGmres
                                    : needs.columns == 1 && !request.leftSide.value_or(false);
    return needs;
  }

  Attempt setUp(Start start, const SolveRequest& request, const Needs& needs) {
    const auto& A = system_->matrix();
    Attempt attempt;
    attempt.method = attempt.preconditioner = request.preconditioner;
    attempt.parameters = withoutObjects(request.preconditionerParameters);
    auto rows = system_->rows();
    rows.needs = needs;
    rows.needs.unchanged = start == Start::recounted;
    try {
      if (const auto fault = std::exchange(fault_, std::nullopt)) throw SetupError(*fault);
      if (start == Start::anew) {
        setup_.emplace(A, request, &rows);
      } else if (start != Start::kept && start != Start::next) {
        setup_->refresh(A, request, rows, start != Start::rebuilt);
      }
      isNew_ = start != Start::kept && (start == Start::next || setup_->isNew());
      if (start != Start::kept) {
        insight_.reset();
        findingsAreFresh_ = holds_ = true;
      }
      setup_->report(attempt);
    } catch (const SetupError& error) {
      insight_.reset();
      setup_.reset();
      setReason(attempt, stopFor(error));
      if (onAnyRank(system_->comm(), TimeLimit::hasPassed())) attempt.cause = Cause::timeLimit;
    }
    return attempt;
  }

  Prospect prospectOf(const Needs& needs) const {
    const Comm& comm = system_->comm();
    Prospect prospect{system_->rows().load()};
    if (!setup_) return prospect;
    prospect.suitsCg = system_->isItsEntries() && setup_->suitsCg(system_->rows());
    const std::optional<Summary>& summary = setup_->summary();
    if (!summary) return prospect;
    prospect.rounds = summary->roundsVectors;
    prospect.isFactor = summary->factors && (prospect.rounds || (needs.flexible && isDirect()));
    prospect.hasRivals = search() != nullptr && !search()->isLastResort();
    prospect.apply = workOfApply(*summary, comm);
    prospect.likelyIterations = summary->likelyIterations;
    prospect.ranks = comm.getSize();
    if (!prospect.suitsCg && !prospect.isFactor)
      prospect.freeBytes = minOverRanks(comm, freeMemory(MemoryUsers::allRanks));
    return prospect;
  }

  Referee referee() {
    if (search() == nullptr) return {};
    const auto during = [this](Course course) {
      course.columnsToCome = columnsToCome_;
      if (holds_ && !outrun_ && !search()->goesOn(course))
        outrun_ = Stop{Cause::stagnation, search()->log().back()};
      return outrun_;
    };
    return {during, [this](const Course& course) { search()->ran(course); }};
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
  bool isNew_ = true;
  bool holds_ = false;  ///< the set-up has this solve's matrix, so its search can move on
  std::optional<Stop> outrun_;
  int columnsToCome_ = 0;
  std::optional<SetupError> fault_;  ///< of moveOn()
  double movingSeconds_ = 0;
};

}  // namespace Bathmos::Details
