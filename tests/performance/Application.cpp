// One application system, for tests/applications/bench_applications.py.

#include "Peers.hpp"
#include "Record.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_Krylov.hpp>
#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Solver.hpp>
#include <Bathmos_TimeLimit.hpp>

#include <filesystem>
#include <fstream>

namespace Bathmos::Bench {
namespace {

void print(const Comm& comm, const std::string& name, const SolveResult& result) {
  nlohmann::json record = recordOf(name, result);
  record["residual"] = result.converged ? result.residual : HUGE_VAL;
  say(comm, "{}", record.dump());
}

/// AUTO from the factory, under Belos's GMRES(100) or CG on plain Tpetra, as an application has
/// them.
SolveResult embedded(const Case& system, bool mayTakeCg) {
  constexpr int mostIterations = 400;
  return withPeakMemory(*system.A->getComm(), [&] {
    SolveResult result;
    const Stopwatch stopwatch;
    const auto M = Factory::create<RowMatrix>("AUTO", system.A);
    M->setParameters(system.keys);
    M->compute();
    result.setupSeconds = stopwatch.seconds();
    const bool cg = mayTakeCg && isSafeForCg(*M);
    SolveRequest request({});
    request.solverParameters.set(ListKeys::restart, 100);
    MultiVector x(system.b.getMap(), 1);
    result.iterations = Krylov<RowMatrix>(cg ? "PSEUDOBLOCK CG" : "PSEUDOBLOCK GMRES", request)
                            .run(system.A, M, x, system.b, system.tolerance, mostIterations)
                            .iterations;
    result.solveSeconds = stopwatch.seconds() - result.setupSeconds;
    MultiVector r(system.b, Teuchos::Copy);
    system.A->apply(x, r, Teuchos::NO_TRANS, -1, 1);
    result.residual = r.getVector(0)->norm2() / system.b.getVector(0)->norm2();
    result.converged = true;
    result.method = summaryOf(dynamic_cast<const LifeCycle<RowMatrix>&>(*M)).method;
    return result;
  });
}

/// Twenty solves with one matrix, and ever other right-hand sides.
SolveResult repeated(const Case& system, const std::string& type) {
  Teuchos::ParameterList list;
  list.set(ListKeys::preconditioner, type).set(ListKeys::ifpack2, system.keys);
  list.sublist(ListKeys::belos).set(ListKeys::tolerance, system.tolerance);
  return withPeakMemory(*system.A->getComm(), [&] {
    Solver<> solver(system.A, list);
    const Stopwatch stopwatch;
    SolveResult result;
    int iterations = 0;
    for (int step = 0; step < 20 && (step == 0 || result.converged); ++step) {
      MultiVector b(system.b.getMap(), 1);
      const MultiVector weights = vectorsOf(
          b.getMap(), 1, [&](long long row, int) { return 1 + seededUniform(row, step); });
      b.elementWiseMultiply(1, *weights.getVector(0), system.b, 0);
      result = solver.solve(MultiVector(b.getMap(), 1), b);
      iterations += result.iterations;
    }
    result.iterations = iterations;
    result.setupSeconds = 0;
    result.solveSeconds = stopwatch.seconds();
    return result;
  });
}

SolveResult solvedIn(const std::string& way, const Case& system) {
  const std::string again = "twenty-";
  if (way == "own-gmres" || way == "own-solver") return embedded(system, way == "own-solver");
  if (way.rfind(again, 0) == 0) return repeated(system, way.substr(again.size()));
  return system.solveWith(way == "coordinates" ? "AUTO" : way);
}

}  // namespace

void exportProblem(const Teuchos::RCP<const Comm>& comm, const std::vector<std::string>& words) {
  if (words.size() != 2 || comm->getSize() > 1)
    throw InputError("usage, on one rank: export NAME:SIZE FOLDER");
  const Problem problem = galleryProblem(words[0]);
  const auto write = [&](const char* name, long long rows, int columns, const auto& rowAt) {
    const auto entryAt = [&](long long i, int j) { return static_cast<double>(rowAt(i)[j]); };
    writeVectors(vectorsOf(Teuchos::rcp(new const Map(rows, 0, comm)), columns, entryAt),
                 concat(words[1], '/', name, ".mtx"));
  };
  writeProblem(problem, words[1] + "/matrix.mtx");
  write("coordinates", problem.numRows, problem.dimension, problem.position);
  if (!problem.edges) return;
  write("ends", problem.numRows, 2, problem.edges->ends);
  write("vertices", problem.edges->numVertices, problem.dimension, problem.edges->position);
}

void measureApplication(const Teuchos::RCP<const Comm>& comm,
                        const std::vector<std::string>& words) {
  if (words.size() < 4)
    throw InputError(
        "usage: system FOLDER TOLERANCE SECONDS "
        "TYPE|twenty-TYPE|coordinates|own-gmres|own-solver|MueLu...");
  const std::string& folder = words[0];
  Case system(comm, folder + "/matrix.mtx");
  const auto map = system.A->getRowMap();
  std::string banner;
  std::getline(std::ifstream(folder + "/matrix.mtx"), banner);
  const bool isComplex = banner.find("complex") != std::string::npos;
  const auto pairs = Teuchos::rcp(new const Map(map->getGlobalNumElements() / 2, 0, comm));
  const FileVectors b = readAnyVectors(isComplex ? pairs : map, folder + "/rhs.mtx");
  system.b = isComplex ? inRealForm(b, map) : b.columns;
  system.tolerance = std::stod(words[1]);
  if (words[3] == "coordinates")
    system.keys.set("coordinates", Teuchos::rcp(new MultiVector(readVectors(
                                       system.A->getRowMap(), folder + "/coordinates.mtx"))));
  if (std::filesystem::exists(folder + "/gradient.mtx")) {
    const auto G = readRows(system.A->getRowMap(), folder + "/gradient.mtx");
    system.keys.set("gradient", G)
        .set("vertices", Teuchos::rcp(new MultiVector(
                             readVectors(G->getDomainMap(), folder + "/vertices.mtx"))));
  }
  for (auto way = words.begin() + 3; way != words.end() && *way != "MueLu"; ++way) {
    const TimeLimit limit(std::stod(words[2]));
    const SolveResult result = solvedIn(*way, system);
    print(*comm, result.method, result);
  }
#ifdef BATHMOS_BENCH_MUELU
  if (words[3] != "MueLu") return;
  const TimeLimit limit(std::stod(words[2]));
  constexpr int mostIterations = 500;
  for (const Peer& peer : mueLuWithModesFor(system, folder + "/modes.mtx"))
    print(*comm, peer.label, peer.run(system, mostIterations));
#endif
}

}  // namespace Bathmos::Bench
