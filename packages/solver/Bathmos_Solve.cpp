#include <Bathmos_Solve.hpp>

#include <Bathmos_Collectives.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Refinement.hpp>
#include <Bathmos_Setup.hpp>
#include <Bathmos_Stopwatch.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

template <class MatrixType, class MultiVector>
void requireMatchingShapes(const MatrixType& A, const MultiVector& x, const MultiVector& b) {
  if (!A.isFillComplete()) throw InputError("call fillComplete() on the matrix first");
  if (x.getNumVectors() != b.getNumVectors()) {
    throw InputError(
        concat("x has ", x.getNumVectors(), " columns, but b has ", b.getNumVectors()));
  }
  const auto& map = *A.getDomainMap();
  if (!map.isSameAs(*A.getRangeMap())) {
    throw InputError("the matrix must be square, with the same domain and range map");
  }
  if (!map.isSameAs(*x.getMap()) || !map.isSameAs(*b.getMap())) {
    throw InputError("x and b must be on the domain map of the matrix");
  }
}

/// The larger of the two, where NaN is the largest.
double worse(double a, double b) { return std::isnan(a) || a > b ? a : b; }

/// The worst column at each iteration. One that has stopped keeps its last value.
std::vector<double> worstOf(const std::vector<double>& a, const std::vector<double>& b) {
  if (a.empty()) return b;
  std::vector<double> worst(std::max(a.size(), b.size()));
  for (std::size_t k = 0; k < worst.size(); ++k) {
    worst[k] = worse(a[std::min(k, a.size() - 1)], b[std::min(k, b.size() - 1)]);
  }
  return worst;
}

template <class Column>
void record(const Column& column, SolveResult& result) {
  result.iterations = std::max(result.iterations, column.iterations());
  result.residual = worse(result.residual, column.residual());
  result.history = worstOf(result.history, column.history());
  if (result.reason.empty() && !column.converged()) result.reason = column.reason();
}

void giveVerdict(const SolveRequest& request, SolveResult& result) {
  result.converged = result.reason.empty() && result.residual <= request.tolerance;
  result.withinExpected =
      result.iterations <= request.expectedIterations.value_or(result.iterations);
  if (!result.converged) return;
  result.reason = result.withinExpected
                      ? "converged"
                      : concat("converged, but in more than the ", *request.expectedIterations,
                               " iterations expected");
}

}  // namespace

template <class RowMatrix>
SolveResult solveSystem(const Teuchos::RCP<const RowMatrix>& A,
                        typename TypesOf<RowMatrix>::MultiVector& x,
                        const typename TypesOf<RowMatrix>::MultiVector& b,
                        const Teuchos::ParameterList& list) {
  const Stopwatch stopwatch;
  const Comm& comm = *A->getComm();
  const SolveRequest request(list);
  const Krylov<RowMatrix> general(request.solver.value_or("GMRES"), request);
  requireMatchingShapes(*A, x, b);

  SolveResult result;
  result.preconditioner = request.preconditioner;
  result.parameters = withoutObjects(request.preconditionerParameters);
  std::optional<Setup<RowMatrix>> setup;
  std::optional<Krylov<RowMatrix>> cg;
  try {
    setup.emplace(A, request);
    setup->report(result);
    if (!request.solver && setup->suitsCg()) cg.emplace("CG", request);
  } catch (const SetupError& error) {
    setup.reset();
    result.reason = error.what();
  }
  result.setupSeconds = maxOverRanks(comm, stopwatch.seconds());

  const Stopwatch solving;
  for (std::size_t j = 0; j < b.getNumVectors(); ++j) {
    const auto solution = x.getVectorNonConst(j);
    // A copy, because a residual against a b that is x itself would prove nothing.
    const typename Refinement<RowMatrix>::Vector rightHandSide(*b.getVector(j), Teuchos::Copy);
    Refinement<RowMatrix> column(A, *solution, rightHandSide, request);
    if (cg) column.iterate(*cg, setup->preconditioner());
    if (column.brokeDown()) cg.reset();  // the system only looked definite
    if (setup && !cg) column.iterate(general, setup->preconditioner());
    record(column, result);
  }
  result.solver = cg ? cg->name() : general.name();
  broadcast(comm, result.history, rankWithMost(comm, static_cast<int>(result.history.size())));
  giveVerdict(request, result);
  result.solveSeconds = maxOverRanks(comm, solving.seconds());
  return result;
}

#define BATHMOS_INSTANTIATE(MatrixType)                                         \
  template SolveResult solveSystem(                                             \
      const Teuchos::RCP<const MatrixType>&, TypesOf<MatrixType>::MultiVector&, \
      const TypesOf<MatrixType>::MultiVector&, const Teuchos::ParameterList&);
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
