#include "Bench.hpp"

#include <Bathmos_Memory.hpp>
#include <Bathmos_Solve.hpp>
#include <Bathmos_SolveRequest.hpp>

#include <malloc.h>

#include <filesystem>
#include <fstream>

namespace Bathmos::Bench {

Case::Case(const Teuchos::RCP<const Comm>& comm, const std::string& source)
    : name(source),
      A(std::filesystem::exists(source) ? readSystem(comm, source).matrix
                                        : matrixOf(galleryProblem(source), comm)),
      b(vectorsOf(A->getRowMap(), 1, [](long long, int) { return 1.0; })),
      // Rounding keeps a fourth-order problem from 1e-8.
      tolerance(source.find("biharmonic") == std::string::npos ? 1e-8 : 1e-6) {}

SolveResult Case::solveWith(const std::string& method, int maxIterations,
                            const std::string& solver) const {
  Teuchos::ParameterList list;
  if (!solver.empty()) list.set(ListKeys::solver, solver);
  list.set(ListKeys::preconditioner, method).set(ListKeys::ifpack2, keys);
  list.sublist(ListKeys::belos)
      .set(ListKeys::tolerance, tolerance)
      .set(ListKeys::maxIterations, maxIterations);
  MultiVector x(A->getRowMap(), 1);
  return withPeakMemory(*A->getComm(), [&] { return solve(A, x, b, list); });
}

double Case::matrixBytes() const {
  return static_cast<double>(A->getGlobalNumEntries() * (sizeof(double) + sizeof(int)) +
                             A->getGlobalNumRows() * sizeof(std::size_t));
}

SolveResult withPeakMemory(const Comm& comm, const std::function<SolveResult()>& run) {
  constexpr const char* resetsThePeak = "5";
  const auto peak = [] { return sizeIn("/proc/self/status", "VmHWM:").value_or(0); };
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << resetsThePeak;
  const double before = peak();
  comm.barrier();
  SolveResult result = run();
  result.details.set("peak_bytes", sumOverRanks(comm, peak() - before));
  return result;
}

}  // namespace Bathmos::Bench
