#include "Peers.hpp"

#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_Refinement.hpp>
#include <Bathmos_Setup.hpp>
#include <Bathmos_Stopwatch.hpp>

#include <Tpetra_BlockCrsMatrix.hpp>

namespace Bathmos::Bench {
namespace {

using Teuchos::ParameterList;

/// The same matrix with blocks of 1 by 1, as Ifpack2's vectorised line solver demands. An
/// application could assemble it so, and the copy is not timed.
Teuchos::RCP<const RowMatrix> asBlockMatrix(const CrsMatrix& A) {
  const auto copy = Teuchos::rcp(new Tpetra::BlockCrsMatrix<double>(*A.getCrsGraph(), 1));
  const auto local = A.getLocalMatrixHost();
  for (int row = 0; row < local.numRows(); ++row) {
    const auto first = local.graph.row_map(row);
    copy->replaceLocalValues(row, &local.graph.entries(first), &local.values(first),
                             static_cast<int>(local.graph.row_map(row + 1) - first));
  }
  return copy;
}

/// How many runs of consecutive, coupled rows this rank has: the lines in x, if there is a grid.
int countLines(const Graph& graph) {
  int lines = 0;
  for (int row = 0; row < graph.numRows; ++row) {
    const auto neighbours = graph.neighbours(row);
    if (std::find(neighbours.begin(), neighbours.end(), row - 1) == neighbours.end()) ++lines;
  }
  return lines;
}

/// Ifpack2's BlockTriDi corrupts the heap unless all lines are alike and tridiagonal.
bool areTridiagonal(const Graph& graph, int lines) {
  const int length = graph.numRows / lines;
  for (int row = 0; row < graph.numRows; ++row) {
    const auto neighbours = graph.neighbours(row);
    if ((std::count(neighbours.begin(), neighbours.end(), row - 1) == 0) != (row % length == 0))
      return false;
    for (const int column : neighbours) {
      if (column / length == row / length && std::abs(column - row) > 1) return false;
    }
  }
  return graph.numRows % lines == 0;
}

ParameterList rilukKeys(int level, double relax) {
  return ParameterList().set("fact: iluk level-of-fill", level).set("fact: relax value", relax);
}

Peer schwarz(const std::string& label, const char* inner, const ParameterList& parameters,
             int overlap = 0) {
  ParameterList list;
  list.set("inner preconditioner name", inner).set("inner preconditioner parameters", parameters);
  list.set("schwarz: overlap level", overlap).set("schwarz: use reordering", false);
  return {fmt::format("Schwarz({}), {}", overlap, label), "SCHWARZ", list};
}

void addFactorisations(bool symmetric, std::vector<Peer>& peers) {
  for (const auto& [level, relax] :
       {std::pair(1, 1.0), {1, 0.97}, {0, 1.0}, {0, 0.97}, {0, 0.0}, {1, 0.0}, {2, 1.0}}) {
    peers.push_back(
        {fmt::format("RILUK({}), relax {}", level, relax), "RILUK", rilukKeys(level, relax)});
    if (!symmetric && (level == 1) == (relax == 1))
      peers.push_back(schwarzWithRiluk(level, relax, 1));
  }
  peers.push_back(
      {"ILUT(2)", "ILUT", ParameterList().set("fact: ilut level-of-fill", 2.0), "BICGSTAB"});
}

void addLineRelaxations(int lines, bool tridiagonal, std::vector<Peer>& peers) {
  const auto list = [&](const char* type, const char* container) {
    ParameterList keys;
    keys.set("partitioner: type", "linear").set("partitioner: local parts", lines);
    keys.set("relaxation: type", type).set("relaxation: container", container);
    return keys;
  };
  if (tridiagonal)
    peers.push_back({"line Jacobi, BlockTriDi", "BLOCK_RELAXATION",
                     list("MT Split Jacobi", "BlockTriDi"), "", true});
  for (const char* container : {"TriDi", "Banded"}) {
    for (const char* type : {"Jacobi", "Symmetric Gauss-Seidel"}) {
      peers.push_back(
          {fmt::format("line {}, {}", type, container), "BLOCK_RELAXATION", list(type, container)});
    }
  }
}

void addPointRelaxations(std::vector<Peer>& peers) {
  for (const int degree : {8, 4, 16}) {
    ParameterList list;
    list.set("chebyshev: degree", degree).set("chebyshev: ratio eigenvalue", 3.0 * degree * degree);
    peers.push_back({fmt::format("Chebyshev({})", degree), "CHEBYSHEV",
                     list.set("chebyshev: eigenvalue max iterations", 20)});
  }
  for (const char* type : {"Jacobi", "Symmetric Gauss-Seidel"}) {
    peers.push_back({type, "RELAXATION", ParameterList().set("relaxation: type", type)});
  }
}

}  // namespace

SolveResult Peer::run(const Case& system, int maxIterations) const {
  if (runElsewhere) return runElsewhere(*this, system, maxIterations);
  const Teuchos::RCP<const RowMatrix> A =
      needsBlockMatrix ? asBlockMatrix(*system.A) : Teuchos::RCP<const RowMatrix>(system.A);
  std::optional<Setup<RowMatrix>> setup;
  SolveResult result = underBelos(system, maxIterations, [&](const SolveRequest& request) {
    return setup.emplace(A, request).preconditioner();
  });
  setup->report(result);
  return result;
}

SolveResult Peer::underBelos(const Case& system, int maxIterations, const SetUp& setUp) const {
  ParameterList list;
  list.set(ListKeys::preconditioner, type).set(ListKeys::ifpack2, parameters);
  list.sublist(ListKeys::belos)
      .set(ListKeys::tolerance, system.tolerance)
      .set(ListKeys::maxIterations, maxIterations);
  SolveRequest request(list);
  const Teuchos::RCP<const RowMatrix> A = system.A;
  Refinement<RowMatrix>::Vector x(A->getRowMap());
  const auto b = system.b.getVector(0);

  return withPeakMemory(*A->getComm(), [&] {
    SolveResult result;
    const Stopwatch settingUp;
    const auto M = setUp(request);
    result.setupSeconds = maxOverRanks(*A->getComm(), settingUp.seconds());
    const Stopwatch solving;
    const Findings nothing;
    Refinement<RowMatrix> column(A, x, *b, {system.tolerance, maxIterations}, nothing);
    column.iterate(Krylov<RowMatrix>(solver, request), M);
    result.solveSeconds = maxOverRanks(*A->getComm(), solving.seconds());
    result.solver = solver;
    result.converged = column.converged();
    result.iterations = column.iterations();
    result.residual = column.residuals().plain;
    if (column.stop()) result.reason = column.stop()->reason();
    return result;
  });
}

Peer schwarzWithRiluk(int level, double relax, int overlap) {
  return schwarz(fmt::format("RILUK({}), relax {}", level, relax), "RILUK", rilukKeys(level, relax),
                 overlap);
}

Peer schwarzWithIlut(double fill, int overlap) {
  return schwarz(fmt::format("ILUT({})", fill), "ILUT",
                 ParameterList().set("fact: ilut level-of-fill", fill), overlap);
}

bool isSymmetric(const Case& system) {
  const auto local = Bridge::localMatrix(*system.A);
  return MatrixProfile<double>(local.hostRows, local).symmetric();
}

std::vector<Peer> ifpack2For(const Case& system) {
  const auto local = Bridge::localMatrix(*system.A);
  const bool symmetric = isSymmetric(system);
  const int lines = countLines(local.graph());
  std::vector<Peer> peers;
  addFactorisations(symmetric, peers);
  addPointRelaxations(peers);
  if (onEveryRank(*local.comm, lines > 0 && lines < local.numRows() / 8))
    addLineRelaxations(lines, onEveryRank(*local.comm, areTridiagonal(local.graph(), lines)),
                       peers);
  constexpr int largestForKlu = 50000;  // beyond that its set-up alone is slower than the others
  if (onEveryRank(*local.comm, local.numRows() <= largestForKlu))
    peers.push_back({"KLU on each rank", "AMESOS2", {}});
  for (Peer& peer : peers) {
    if (peer.solver.empty()) peer.solver = symmetric ? "CG" : "BICGSTAB";
  }
  if (!symmetric) {
    peers.push_back({"RILUK(0), relax 0", "RILUK", {}, "GMRES"});
  }
  return peers;
}

}  // namespace Bathmos::Bench
