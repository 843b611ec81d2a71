#include "Bench.hpp"

#include <Bathmos_Methods.hpp>
#include <Bathmos_Solve.hpp>
#include <Bathmos_SolveRequest.hpp>

#include <Tpetra_Core.hpp>

#include <filesystem>

namespace Bathmos::Bench {

Case::Case(const Teuchos::RCP<const Comm>& comm, const std::string& source)
    : name(source),
      A(std::filesystem::exists(source) ? readMatrix(comm, source)
                                        : matrixOf(galleryProblem(source), comm)),
      b(vectorsOf(A->getRowMap(), 1, [](long long, int) { return 1.0; })),
      // Rounding keeps a fourth-order problem from 1e-8.
      tolerance(source.find("biharmonic") == std::string::npos ? 1e-8 : 1e-6) {}

SolveResult Case::solveWith(const std::string& method, int maxIterations,
                            const std::string& solver) const {
  Teuchos::ParameterList list;
  if (!solver.empty()) list.set(ListKeys::solver, solver);
  list.set(ListKeys::preconditioner, method);
  list.sublist(ListKeys::belos)
      .set(ListKeys::tolerance, tolerance)
      .set(ListKeys::maxIterations, maxIterations);
  MultiVector x(A->getRowMap(), 1);
  A->getComm()->barrier();
  return solve(A, x, b, list);
}

double Case::matrixBytes() const {
  return static_cast<double>(A->getGlobalNumEntries() * (sizeof(double) + sizeof(int)) +
                             A->getGlobalNumRows() * sizeof(std::size_t));
}

}  // namespace Bathmos::Bench

int main(int argc, char** argv) {
  using namespace Bathmos::Bench;
  std::vector<std::string> cases;
  std::vector<std::string> methods;
  for (int k = 1; k < argc; ++k) {
    const bool isMethod = std::string_view(argv[k]) == "--prec" && k + 1 < argc;
    (isMethod ? methods : cases).emplace_back(argv[isMethod ? ++k : k]);
  }
  if (methods.empty()) {
    for (const ParameterTable* table : methodTables()) methods.push_back(table->method);
  }
  if (cases.empty())
    cases = {"poisson2d:1024",     "periodic3:1024", "convection2:1024",
             "anisotropic:1024",   "biharmonic:256", "mesh2d:700",
             "helmholtz-drift:48", "poisson3d:100",  "schwarz",
             "bandwidth",          "scaling"};
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  const auto comm = Tpetra::getDefaultComm();
  try {
    for (const std::string& name : cases) {
      if (name == "bandwidth") {
        measureBandwidth(comm);
      } else if (name == "scaling") {
        measureScaling(comm, methods);
      } else if (name == "threads") {
        measureThreads(Case(comm, "poisson2d:1024"));
      } else if (name == "schwarz") {
        compareWithSchwarz(Case(comm, "convection2:1024"));
      } else if (std::filesystem::is_directory(name)) {
        compareOnCollection(comm, name);
      } else {
        compare(Case(comm, name), methods);
      }
    }
  } catch (const std::exception& error) {
    say(*comm, "bench: {}", error.what());
    return 2;
  }
  return 0;
}
