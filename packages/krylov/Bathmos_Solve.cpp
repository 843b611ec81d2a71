#include <Bathmos_Solve.hpp>

#include <Bathmos_Attempter.hpp>
#include <Bathmos_Diagnosis.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_TpetraBridge.hpp>
#include <Tpetra_Import.hpp>

namespace Bathmos::Details {
namespace {

template <class MatrixType, class MultiVector>
void requireMatchingShapes(const MatrixType& A, const MultiVector& x, const MultiVector& b) {
  requireUsable(A);
  if (x.getNumVectors() != b.getNumVectors()) {
    throw InputError(
        concat("x has ", x.getNumVectors(), " columns, but b has ", b.getNumVectors()));
  }
  const auto& map = *A.getDomainMap();
  if (!map.isSameAs(*x.getMap()) || !map.isSameAs(*b.getMap())) {
    throw InputError("x and b must be on the domain map of the matrix");
  }
}

double sizeOfResidual(const Attempt& attempt) {
  return std::max(attempt.residual, attempt.scaledResidual / slackOfScaled);
}

/// Keeps the best attempt in `result` and its solution in x, and returns why none converged.
template <class RowMatrix, class MultiVector>
std::optional<Stop> makeAttempts(const Teuchos::RCP<const RowMatrix>& A,
                                 const typename Setup<RowMatrix>::Rows& rows, MultiVector& x,
                                 const MultiVector& b, const SolveRequest& request,
                                 SolveResult& result) {
  // Then it costs little to see whether another method rounds more luckily.
  const bool small = rows.globalRows <= smallSystem;
  const MultiVector guess(x, Teuchos::Copy);
  Attempt& best = result;
  Attempter<RowMatrix> attempter(A, rows, b);
  Ladder ladder(request, request.mayMoveOn && mayCoarsen(rows.profile), small);
  if (request.mayMoveOn && request.preconditioner == autoParameters().method) {
    if (const auto iterations = iterationsBeforeDirect(rows.profile))
      ladder.limitFirstAttempt(*iterations);
  }
  best = result.attempts.emplace_back(attempter.run(ladder.rung(), x));
  if (best.converged) return std::nullopt;

  const Diagnosis<RowMatrix> diagnosis(*A, b, request.tolerance);
  if (auto stop = diagnosis.unreachableRow(rows.profile.sizes(), rows)) return stop;
  if (auto stop = diagnosis.inconsistency()) return stop;
  while (!best.converged) {
    auto rounding = diagnosis.roundingLimit(x, best.residual);
    if (rounding && !small) return rounding;
    if (!ladder.climb(result.attempts.back(), attempter.outcome()))
      return rounding.value_or(ladder.verdict(result.attempts.back(), attempter.outcome()));
    MultiVector candidate(guess, Teuchos::Copy);
    const Attempt& last = result.attempts.emplace_back(attempter.run(ladder.rung(), candidate));
    if (!last.converged && !(sizeOfResidual(last) < sizeOfResidual(best))) continue;
    best = last;
    x.assign(candidate);
  }
  return std::nullopt;
}

/// The verdict pairs rows with entries of vectors, so here both are on one map.
template <class RowMatrix, class MultiVector>
SolveResult solveOnTheRowMap(const Teuchos::RCP<const RowMatrix>& A, MultiVector& x,
                             const MultiVector& b, const SolveRequest& request,
                             const Stopwatch& stopwatch) {
  const typename Setup<RowMatrix>::Rows rows(TpetraBridge<RowMatrix>::localMatrix(*A));
  const double preparing = maxOverRanks(*A->getComm(), stopwatch.seconds());
  SolveResult result;
  if (const auto failure = makeAttempts(A, rows, x, b, request, result))
    setReason(result, *failure);
  result.setupSeconds = preparing;
  return result;
}

template <class RowMatrix, class MultiVector>
SolveResult solveOnAnyMap(const Teuchos::RCP<const RowMatrix>& A, MultiVector& x,
                          const MultiVector& b, const SolveRequest& request,
                          const Stopwatch& stopwatch) {
  const auto map = A->getRowMap();
  // A copy, because a residual against a b that is x itself would prove nothing.
  if (map->isSameAs(*A->getDomainMap()))
    return solveOnTheRowMap(A, x, MultiVector(b, Teuchos::Copy), request, stopwatch);
  const typename TypesOf<RowMatrix>::Import toRows(A->getDomainMap(), map);
  MultiVector movedX(map, x.getNumVectors());
  MultiVector movedB(map, b.getNumVectors());
  movedX.doImport(x, toRows, Tpetra::INSERT);
  movedB.doImport(b, toRows, Tpetra::INSERT);
  SolveResult result = solveOnTheRowMap<RowMatrix>(TpetraBridge<RowMatrix>::redistribute(*A, map),
                                                   movedX, movedB, request, stopwatch);
  x.doExport(movedX, toRows, Tpetra::INSERT);
  return result;
}

double secondsUntilTheFirstIteration(const std::vector<Attempt>& attempts) {
  double seconds = 0;
  for (const Attempt& attempt : attempts) {
    seconds += attempt.setupSeconds;
    if (attempt.iterations > 0) break;
  }
  return seconds;
}

void compareWithExpected(std::optional<int> iterations, SolveResult& result) {
  result.withinExpected = result.iterations <= iterations.value_or(result.iterations);
  if (result.converged && !result.withinExpected)
    result.reason = concat("converged, but in more than the ", *iterations, " iterations expected");
}

}  // namespace

void requireValidList(const Teuchos::ParameterList& list) {
  const SolveRequest request(list);
  requireValidKeys(request);
  const Krylov<Tpetra::RowMatrix<>> valid(request.solver.value_or("GMRES"), request);
}

template <class RowMatrix>
SolveResult solveSystem(const Teuchos::RCP<const RowMatrix>& A,
                        typename TypesOf<RowMatrix>::MultiVector& x,
                        const typename TypesOf<RowMatrix>::MultiVector& b,
                        const Teuchos::ParameterList& list) {
  const Stopwatch stopwatch;
  const SolveRequest request(list);
  const Krylov<RowMatrix> valid(request.solver.value_or("GMRES"), request);
  requireMatchingShapes(*A, x, b);
  SolveResult result = solveOnAnyMap(A, x, b, request, stopwatch);
  compareWithExpected(request.expectedIterations, result);
  result.setupSeconds += secondsUntilTheFirstIteration(result.attempts);
  result.solveSeconds =
      std::max(0.0, maxOverRanks(*A->getComm(), stopwatch.seconds()) - result.setupSeconds);
  return result;
}

#define BATHMOS_INSTANTIATE(MatrixType)                                         \
  template SolveResult solveSystem(                                             \
      const Teuchos::RCP<const MatrixType>&, TypesOf<MatrixType>::MultiVector&, \
      const TypesOf<MatrixType>::MultiVector&, const Teuchos::ParameterList&);
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
