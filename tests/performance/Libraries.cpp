// Our own kernels beside those that Trilinos has for the same jobs, on one rank.

#include "Bench.hpp"

#if TRILINOS_MAJOR_VERSION == 13 && __has_include(<Tacho.hpp>)

#include <Bathmos_Aggregation.hpp>
#include <Bathmos_Colouring.hpp>
#include <Bathmos_FrontalSolver.hpp>
#include <Bathmos_IncompleteLu.hpp>
#include <Bathmos_Lines.hpp>
#include <Bathmos_SparseAccumulator.hpp>
#include <Bathmos_Stopwatch.hpp>

#include <KokkosGraph_Distance1Color.hpp>
#include <KokkosGraph_MIS2.hpp>
#include <KokkosSparse_spiluk.hpp>
#include <Tacho.hpp>
#include <Tacho_Driver.hpp>
#include <Tacho_Graph.hpp>

namespace Bathmos::Bench {
namespace {

using Device = Bridge::Types::Device;
using Memory = Device::memory_space;
using Handle =
    KokkosKernels::Experimental::KokkosKernelsHandle<std::size_t, int, double,
                                                     Device::execution_space, Memory, Memory>;

template <class Work>
double secondsOf(const Work& work) {
  return totalSeconds(medianOfThree([&] {
    const Stopwatch stopwatch;
    work();
    SolveResult result;
    result.setupSeconds = stopwatch.seconds();
    return result;
  }));
}

template <class Ours, class Theirs>
void duel(const Comm& comm, const char* job, const Ours& ours, const Theirs& theirs) {
  const double own = secondsOf(ours);
  const double other = secondsOf(theirs);
  say(comm, "  {:<58} {:>7.3f} {:>9.3f} {:>7.2f}", job, own, other, other / own);
}

void duelOfIlu(const Comm& comm, const Bridge::Local& A) {
  const int n = A.numRows();
  const std::size_t room = 2 * A.hostRows.start(n);
  duel(
      comm, "ILU(1) of poisson3d:70, beside spiluk",
      [&] {
        IncompleteLu<double, Device>(A.graph(), {0, n}, {1}).factor(A.hostRows, false);
      },
      [&] {
        using namespace KokkosSparse::Experimental;
        Handle handle;
        handle.create_spiluk_handle(SPILUKAlgorithm::SEQLVLSCHD_RP, n, room, room);
        std::array starts{Array<std::size_t, Device>("L", n + 1),
                          Array<std::size_t, Device>("U", n + 1)};
        std::array columns{Array<int, Device>("L", room), Array<int, Device>("U", room)};
        std::array values{Array<double, Device>("L", room), Array<double, Device>("U", room)};
        spiluk_symbolic(&handle, 1, A.rows.start, A.rows.column, starts[0], columns[0], starts[1],
                        columns[1]);
        spiluk_numeric(&handle, 1, A.rows.start, A.rows.column, A.rows.value, starts[0], columns[0],
                       values[0], starts[1], columns[1], values[1]);
      });
}

SparseMatrix<float> graphOfBlocks(const Graph& graph, const Blocks& blocks) {
  const std::vector<int> blockOf = blocks.membership();
  SparseMatrix<float> result;
  SparseAccumulator<float> neighbours(blocks.count());
  for (int block = 0; block < blocks.count(); ++block) {
    for (int k = blocks.start[block]; k < blocks.start[block + 1]; ++k) {
      for (const int column : graph.neighbours(blocks.rows[k])) neighbours.add(blockOf[column], 1);
    }
    neighbours.closeRowOf(result);
  }
  return result;
}

void duelsOnAGraph(const Comm& comm, const Bridge::Local& A) {
  duel(
      comm, "parts of 12 rows of mesh2d:700, beside MIS-2 coarsening",
      [&] { findParts(A.hostRows, 12); },
      [&] {
        int count = 0;
        KokkosGraph::Experimental::graph_mis2_coarsen<Device>(A.rows.start, A.rows.column, count);
      });
  const Blocks lines = findLines(A.hostRows);
  duel(
      comm, "colours of its lines, beside graph_color", [&] { colourBlocks(A.graph(), lines, A); },
      [&] {
        const SparseMatrix<float> graph = graphOfBlocks(A.graph(), lines);
        Handle handle;
        handle.create_graph_coloring_handle();
        KokkosGraph::Experimental::graph_color(&handle, lines.count(), lines.count(),
                                               toDevice<Device>("starts", graph.start),
                                               toDevice<Device>("columns", graph.column));
      });
}

/// A capacitance system: a periodic grid of subdomains, with some variables on each border.
std::vector<Element<double>> gridOfElements(int side, int rank) {
  std::vector<Element<double>> elements;
  for (int cell = 0; cell < side * side; ++cell) {
    const int east = cell / side * side + (cell + 1) % side;
    const int north = (cell + side) % (side * side);
    Element<double>& element = elements.emplace_back();
    for (const int border : {2 * cell, 2 * cell + 1, 2 * east, 2 * north + 1}) {
      for (int k = 0; k < rank; ++k) element.variables.push_back(border * rank + k);
    }
    element.matrix = DenseMatrix(4 * rank, 4 * rank);
    std::fill_n(element.matrix.column(0), element.matrix.values().size(), -0.2 / rank);
    element.matrix.addToDiagonal(1);
  }
  return elements;
}

void duelOfFronts(const Teuchos::RCP<const Comm>& comm) {
  constexpr int side = 64;
  constexpr int rank = 3;
  constexpr int order = 2 * side * side * rank;
  const auto elements = gridOfElements(side, rank);
  std::vector<std::vector<std::pair<int, double>>> entries(order);
  for (const auto& [variables, matrix] : elements) {
    for (int k = 0; k < sizeOf(matrix.values()); ++k)
      entries[variables[k % matrix.rows()]].emplace_back(variables[k / matrix.rows()],
                                                         matrix.values()[k]);
  }
  Bridge::Rows rows;
  for (const auto& row : entries) {
    for (const auto& [column, value] : row) rows.add(column, value);
    rows.closeRow();
  }
  const Teuchos::RCP<const CrsMatrix> S =
      Bridge::assemble(Teuchos::rcp(new const Map(order, 0, comm)), rows);
  duel(
      *comm, "capacitance system of 64 x 64 subdomains, beside Tacho",
      [&] { FrontalSolver(elements, order, true); },
      [&] {
        using Host = Kokkos::HostSpace;
        const auto local = Bridge::localMatrix(*S).hostRows;
        Tacho::Driver<double, Device> tacho;
        tacho.analyze(
            order,
            Array<Tacho::size_type, Host>(const_cast<std::size_t*>(local.start.data()), order + 1),
            Array<int, Host>(const_cast<int*>(local.column.data()), local.column.size()));
        tacho.initialize();
        tacho.factorize(
            Array<double, Device>(const_cast<double*>(local.value.data()), local.value.size()));
        tacho.release();
      });
}

}  // namespace

void compareWithLibraries(const Teuchos::RCP<const Comm>& comm) {
  const auto alone = comm->split(comm->getRank(), 0);
  if (comm->getRank() != 0) return;
  say(*alone, "\n  {:<58} {:>7} {:>9} {:>7}", "job", "ours/s", "theirs/s", "speed");
  const Case cube(alone, "poisson3d:70");
  duelOfIlu(*alone, Bridge::localMatrix(*cube.A));
  const Case mesh(alone, "mesh2d:700");
  duelsOnAGraph(*alone, Bridge::localMatrix(*mesh.A));
  duelOfFronts(alone);
}

}  // namespace Bathmos::Bench

#else

void Bathmos::Bench::compareWithLibraries(const Teuchos::RCP<const Comm>& comm) {
  say(*comm, "This case is written for Trilinos 13 with Tacho, and is left out");
}

#endif
