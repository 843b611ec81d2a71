// One application system, for tests/applications/bench_applications.py.

#include "Peers.hpp"
#include "Record.hpp"

#include <Bathmos_TimeLimit.hpp>

#include <filesystem>

namespace Bathmos::Bench {
namespace {

void print(const Comm& comm, const std::string& name, const SolveResult& result) {
  nlohmann::json record = recordOf(name, result);
  record["residual"] = result.converged ? result.residual : HUGE_VAL;
  say(comm, "{}", record.dump());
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
  if (words.size() != 4)
    throw InputError("usage: system FOLDER TOLERANCE AUTO|coordinates|complex|MueLu SECONDS");
  const std::string& folder = words[0];
  Case system(comm, folder + "/matrix.mtx");
  const auto map = system.A->getRowMap();
  const bool isComplex = words[2] == "complex";
  const auto pairs = Teuchos::rcp(new const Map(map->getGlobalNumElements() / 2, 0, comm));
  const FileVectors b = readAnyVectors(isComplex ? pairs : map, folder + "/rhs.mtx");
  system.b = isComplex ? inRealForm(b, map) : b.columns;
  system.tolerance = std::stod(words[1]);
  const TimeLimit limit(std::stod(words[3]));
  if (words[2] == "coordinates")
    system.keys.set("coordinates", Teuchos::rcp(new MultiVector(readVectors(
                                       system.A->getRowMap(), folder + "/coordinates.mtx"))));
  if (std::filesystem::exists(folder + "/gradient.mtx")) {
    const auto G = readRows(system.A->getRowMap(), folder + "/gradient.mtx");
    system.keys.set("gradient", G)
        .set("vertices", Teuchos::rcp(new MultiVector(
                             readVectors(G->getDomainMap(), folder + "/vertices.mtx"))));
  }
  if (words[2] != "MueLu") {
    const SolveResult result =
        system.solveWith(words[2] == "coordinates" || isComplex ? "AUTO" : words[2]);
    return print(*comm, result.method, result);
  }
#ifdef BATHMOS_BENCH_MUELU
  constexpr int mostIterations = 500;
  for (const Peer& peer : mueLuWithModesFor(system, folder + "/modes.mtx"))
    print(*comm, peer.label, peer.run(system, mostIterations));
#endif
}

}  // namespace Bathmos::Bench
