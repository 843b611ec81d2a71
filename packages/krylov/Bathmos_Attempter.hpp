#pragma once

#include <Bathmos_Choice.hpp>
#include <Bathmos_Collectives.hpp>
#include <Bathmos_Ladder.hpp>
#include <Bathmos_Progress.hpp>
#include <Bathmos_Refinement.hpp>
#include <Bathmos_Setup.hpp>
#include <Bathmos_TimeLimit.hpp>

#include <algorithm>
#include <functional>

namespace Bathmos::Details {

/// Runs attempts on one system, and holds the preconditioner of the last.
template <class MatrixType>
class Attempter {
 public:
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;

  Attempter(const Teuchos::RCP<const MatrixType>& A, const MultiVector& b) : A_(A), b_(b) {}

  /// Improves on the guess in x, column by column.
  Attempt run(const Rung& rung, MultiVector& x) {
    const Comm& comm = *A_->getComm();
    const SolveRequest& request = rung.request;
    const Stopwatch settingUp;
    Attempt attempt = setUp(rung);
    const bool cg = !request.solver && setup_ && setup_->suitsCg();
    const Krylov<MatrixType> krylov(request.solver.value_or(cg ? "CG" : "GMRES"), request);
    attempt.solver = krylov.name();
    attempt.solverParameters = withoutObjects(krylov.parameters());
    attempt.setupSeconds = maxOverRanks(comm, settingUp.seconds());

    const Subject subject(attempt.solver + " with " + attempt.method);
    const Stopwatch solving;
    for (std::size_t j = 0; j < b_.getNumVectors(); ++j) {
      const auto solution = x.getVectorNonConst(j);
      const auto rightHandSide = b_.getVector(j);
      Refinement<MatrixType> column(A_, *solution, *rightHandSide, request);
      if (setup_) column.iterate(krylov, setup_->preconditioner());
      record(column, attempt);
    }
    const int logger = rankWithMost(comm, static_cast<int>(attempt.history.size()));
    broadcast(comm, attempt.history, logger);
    broadcast(comm, attempt.historySeconds, logger);
    attempt.converged = attempt.reason.empty() && attempt.residual <= request.tolerance;
    if (attempt.converged) attempt.reason = "converged";
    attempt.solveSeconds = maxOverRanks(comm, solving.seconds());
    return attempt;
  }

  /// Of the last attempt.
  Stop stop() const { return stop_; }

 private:
  Attempt setUp(const Rung& rung) {
    Attempt attempt;
    attempt.method = attempt.preconditioner = rung.request.preconditioner;
    attempt.parameters = withoutObjects(rung.request.preconditionerParameters);
    stop_ = Stop::converged;
    try {
      if (!rung.keepsPreconditioner) setup_.emplace(A_, rung.request);
      setup_->report(attempt);
      if (attempt.parameters.isType<std::string>(autoMethodKey))
        attempt.method = attempt.parameters.get<std::string>(autoMethodKey);
    } catch (const SetupError& error) {
      attempt.reason = error.what();
      stop_ =
          onAnyRank(*A_->getComm(), TimeLimit::hasPassed()) ? Stop::timeLimit : Stop::failedSetup;
    }
    if (!rung.name.empty()) {
      attempt.method = rung.name;
      attempt.details.set(choiceDetail, rung.name + ", because the attempts before it failed");
    }
    return attempt;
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

  void record(const Refinement<MatrixType>& column, Attempt& attempt) {
    attempt.iterations = std::max(attempt.iterations, column.iterations());
    attempt.residual = worse(attempt.residual, column.residual());
    merge(attempt.history, column.history(), worse);
    merge(attempt.historySeconds, column.seconds(), std::plus());
    if (column.converged() || !attempt.reason.empty()) return;
    attempt.reason = column.reason();
    stop_ = column.stop();
  }

  Teuchos::RCP<const MatrixType> A_;
  const MultiVector& b_;
  std::optional<Setup<MatrixType>> setup_;
  Stop stop_ = Stop::converged;
};

}  // namespace Bathmos::Details
