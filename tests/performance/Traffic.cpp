// Counts what passes through MPI, by its profiling interface.

#include "Bench.hpp"

#include <Bathmos_Seeded.hpp>
#include <Bathmos_Solve.hpp>
#include <Bathmos_SolveRequest.hpp>

#include <mpi.h>

namespace Bathmos::Bench {
namespace {

enum Kind { messages, messageBytes, collectives, collectiveBytes };
using Traffic = std::array<double, 4>;

Traffic counted{};

void count(Kind kind, int items, MPI_Datatype type) {
  int size = 0;
  if (items > 0) PMPI_Type_size(type, &size);
  counted[kind] += 1;
  counted[kind + 1] += static_cast<double>(items) * size;
}

struct Variant {
  std::string method;
  const char* capacitance = nullptr;
};

SolveResult solveCounting(const Case& system, const Variant& variant, int limit, Traffic& traffic) {
  Teuchos::ParameterList list;
  list.set(ListKeys::preconditioner, variant.method)
      .sublist(ListKeys::belos)
      .set(ListKeys::maxIterations, limit);
  if (variant.capacitance != nullptr)
    list.sublist(ListKeys::ifpack2).set("lob: capacitance", variant.capacitance);
  MultiVector x(system.b.getMap(), 1);
  counted = {};
  SolveResult result = solve(system.A, x, system.b, list);
  traffic = counted;
  return result;
}

/// Two runs with low limits differ by whole iterations alone, if both lower the residual.
void printTraffic(const Case& system, const Variant& variant) {
  const Comm& comm = *system.A->getComm();
  Traffic shorter{};
  Traffic longer{};
  Traffic whole{};
  Case rough = system;
  rough.b =
      vectorsOf(system.b.getMap(), 1, [](long long row, int) { return seededUniform(row) - 0.5; });
  solveCounting(rough, variant, 2, shorter);
  solveCounting(rough, variant, 6, longer);
  const SolveResult result = solveCounting(system, variant, 2000, whole);
  const auto step = [&](Kind kind) { return (longer[kind] - shorter[kind]) / 4; };
  const auto most = [&](double value) { return maxOverRanks(comm, value); };
  const auto bytesOf = [&](Kind kind) { return whole[kind] - result.iterations * step(kind); };
  say(comm, "  {:<15} {:>5} {:>6} {:>9.0f} {:>8.1f} {:>12.0f} {:>8.1f} {:>10.0f}",
      variant.capacitance == nullptr ? variant.method : concat("LOB, ", variant.capacitance),
      comm.getSize(), result.converged ? std::to_string(result.iterations) : "none",
      most(step(messages)), most(step(messageBytes)) / 1e3, most(step(collectives)),
      most(step(collectiveBytes)) / 1e3,
      most(bytesOf(messageBytes) + bytesOf(collectiveBytes)) / 1e3);
}

}  // namespace

void measureTraffic(const Teuchos::RCP<const Comm>& comm, const std::vector<std::string>& methods) {
  std::vector<Variant> variants;
  for (const std::string& method : methods) {
    if (method != "AUTO") variants.push_back({method});
    if (method == "LOB") variants.push_back({method, "two-level"});
  }
  for (const char* problem : {"poisson2d:512", "poisson3d:80", "elasticity:32"}) {
    say(*comm, "\n{}: what the busiest rank sends in an iteration, and in the set-up", problem);
    say(*comm,
        "  method          ranks  iters  messages       kB  collectives       kB  set-up kB");
    for (int ranks = 1; ranks <= comm->getSize(); ranks *= 2) {
      const bool takesPart = comm->getRank() < ranks;
      const auto part = comm->split(takesPart ? 0 : 1, 0);
      if (!takesPart) continue;
      const Case system(part, problem);
      for (const Variant& variant : variants) {
        if (variant.method == "MULTILEVEL" || system.name.find("elasticity") != 0)
          printTraffic(system, variant);
      }
    }
  }
}

}  // namespace Bathmos::Bench

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name):
// MPI's names
using Bathmos::Bench::collectives;
using Bathmos::Bench::count;
using Bathmos::Bench::messages;

int MPI_Send(const void* data, int items, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
  count(messages, items, type);
  return PMPI_Send(data, items, type, to, tag, comm);
}

int MPI_Isend(const void* data, int items, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request* request) {
  count(messages, items, type);
  return PMPI_Isend(data, items, type, to, tag, comm, request);
}

int MPI_Allreduce(const void* data, void* result, int items, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm comm) {
  count(collectives, items, type);
  return PMPI_Allreduce(data, result, items, type, operation, comm);
}

int MPI_Reduce(const void* data, void* result, int items, MPI_Datatype type, MPI_Op operation,
               int root, MPI_Comm comm) {
  count(collectives, items, type);
  return PMPI_Reduce(data, result, items, type, operation, root, comm);
}

int MPI_Bcast(void* data, int items, MPI_Datatype type, int root, MPI_Comm comm) {
  count(collectives, items, type);
  return PMPI_Bcast(data, items, type, root, comm);
}
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
