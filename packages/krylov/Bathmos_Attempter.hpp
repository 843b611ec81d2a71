#pragma once

#include <Bathmos_Choice.hpp>
#include <Bathmos_Collectives.hpp>
#include <Bathmos_Ladder.hpp>
#include <Bathmos_Maker.hpp>
#include <Bathmos_Progress.hpp>
#include <Bathmos_Refinement.hpp>
#include <Bathmos_RowProduct.hpp>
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
  using Rows = typename Setup<MatrixType>::Rows;

  /// The rows must outlive it, or the next call of this. The preconditioner stays as it is.
  void take(const Teuchos::RCP<const MatrixType>& A, const Rows& rows) {
    A_ = A;
    rows_ = &rows;
  }

  /// Improves on the guess in x.
  Attempt run(const Rung& rung, MultiVector& x, const MultiVector& b) {
    const Comm& comm = *A_->getComm();
    const SolveRequest& request = rung.request;
    const Stopwatch settingUp;
    Attempt attempt = setUp(rung);
    const Krylov<MatrixType> krylov(solverFor(attempt.method, request),
                                    tunedFor(attempt.method, request));
    attempt.solver = krylov.name();
    attempt.solverParameters = withoutObjects(krylov.parameters());
    attempt.setupSeconds = maxOverRanks(comm, settingUp.seconds());

    const Subject subject(attempt.solver + " with " + attempt.method);
    const Stopwatch solving;
    attempt.converged = setup_.has_value();
    const int width = setup_ && setup_->gainsFromPanels() ? krylov.widestPanel() : 1;
    product_ = productWith(A_, *rows_);
    const auto count = static_cast<int>(b.getNumVectors());
    for (int j = 0; j < count; j += width)
      solvePanel({j, std::min(count, j + width)}, x, b, request, krylov, attempt);
    product_.reset();
    for (double& residual : attempt.history) residual = toSevenDigits(residual);
    broadcast(comm, attempt.historySeconds);
    if (attempt.converged) attempt.reason = "converged";
    attempt.solveSeconds = maxOverRanks(comm, solving.seconds());
    return attempt;
  }

  /// Of the last attempt.
  Outcome outcome() const { return {!setup_, setup_ && setup_->changedTheMatrix()}; }

 private:
  void solvePanel(Range which, MultiVector& x, const MultiVector& b, const SolveRequest& request,
                  const Krylov<MatrixType>& krylov, Attempt& attempt) {
    const Findings nothing;
    const Findings& findings = setup_ ? setup_->findings() : nothing;
    std::deque<RowWeights<typename MatrixType::scalar_type>> weights;
    std::deque<VectorOf<MatrixType>> vectors;
    std::deque<Refinement<MatrixType>> columns;
    std::vector<Refinement<MatrixType>*> all;
    for (int j = which.begin; j < which.end; ++j) {
      auto& solution = vectors.emplace_back(x, j);
      all.push_back(&columns.emplace_back(
          A_, solution, vectors.emplace_back(b, j), request, findings,
          &weights.emplace_back(rows_->hostRows, *rows_, rows_->profile, findings)));
      all.back()->iterateOn(product_);
    }
    if (setup_) Refinement<MatrixType>::startTogether(all, krylov, setup_->preconditioner());
    for (Refinement<MatrixType>& column : columns) {
      if (setup_) column.iterate(krylov, setup_->preconditioner());
      record(column, attempt);
    }
  }

  Attempt setUp(const Rung& rung) {
    Attempt attempt;
    attempt.method = attempt.preconditioner = rung.request.preconditioner;
    attempt.parameters = withoutObjects(rung.request.preconditionerParameters);
    try {
      if (rung.reuse == Reuse::rebuild) setup_.emplace(A_, rung.request, rows_);
      if (rung.reuse == Reuse::refresh) setup_->refresh(A_, rung.request, *rows_);
      setup_->report(attempt);
      if (attempt.parameters.isType<std::string>(autoMethodKey))
        attempt.method = attempt.parameters.get<std::string>(autoMethodKey);
    } catch (const SetupError& error) {
      setup_.reset();
      setReason(attempt, stopFor(error));
      if (onAnyRank(*A_->getComm(), TimeLimit::hasPassed())) attempt.cause = Cause::timeLimit;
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
    if (setup_->suitsCg(*rows_)) return "CG";
    const bool many = method == "MULTISPLITTING" && rows_->globalRows > smallSystem;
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
        A_->getComm()->getSize() <= fewRanks)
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

  void record(const Refinement<MatrixType>& column, Attempt& attempt) {
    attempt.iterations = std::max(attempt.iterations, column.iterations());
    attempt.residual = worse(attempt.residual, column.residuals().plain);
    attempt.scaledResidual = worse(attempt.scaledResidual, column.residuals().scaled);
    merge(attempt.history, column.history(), worse);
    merge(attempt.historySeconds, column.seconds(), std::plus());
    if (column.droppedGuess())
      attempt.details.set(guessDetail,
                          "replaced by zero, which solves a system whose right-hand side is zero");
    if (!column.converged() && std::exchange(attempt.converged, false))
      setReason(attempt, *column.stop());
  }

  Teuchos::RCP<const MatrixType> A_;
  const Rows* rows_ = nullptr;
  Teuchos::RCP<const typename TypesOf<MatrixType>::Operator> product_;  ///< during an attempt
  std::optional<Setup<MatrixType>> setup_;
};

}  // namespace Bathmos::Details
