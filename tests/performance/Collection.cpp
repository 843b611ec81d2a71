#include "Peers.hpp"

#include <Bathmos_Errors.hpp>
#include <Bathmos_Seeded.hpp>

#include <cmath>
#include <filesystem>
#include <iostream>
#include <set>

namespace Bathmos::Bench {
namespace {

constexpr int mostIterations = 500;

std::set<std::filesystem::path> matricesIn(const std::string& folder) {
  std::set<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().filename().string().find(".mtx") != std::string::npos)
      files.insert(entry.path());
  }
  return files;
}

/// With b = A x for a random x. Many of these matrices cannot reach the tolerance for b = 1.
Case manufactured(const Teuchos::RCP<const Comm>& comm, const std::string& path) {
  Case system(comm, path);
  system.A->apply(vectorsOf(system.A->getRowMap(), 1,
                            [](long long row, int) { return 0.5 + seededUniform(row); }),
                  system.b);
  return system;
}

SolveResult attempt(const Peer& peer, const Case& system) {
  SolveResult result;
  std::cerr.setstate(std::ios::failbit);  // ILUT prints a line for each zero pivot
  try {
    result = medianOfThree([&] { return peer.run(system, mostIterations); });
  } catch (const SetupError& error) {
    result.reason = error.what();
  }
  std::cerr.clear();
  return result;
}

/// Ifpack2 does not tell all its entries, so memory stands in for fill, for IULBF too.
std::string cell(const SolveResult& result, const Case& system) {
  if (!result.converged) return fmt::format("{:>21}", "not solved");
  return fmt::format("{:>7}{:>6.1f}{:>8.1f}", result.iterations,
                     static_cast<double>(result.preconditionerBytes) / system.matrixBytes(),
                     1e3 * totalSeconds(result));
}

struct Tally {
  int solved = 0;
  int both = 0;
  double sumOfLogs = 0;
};

std::vector<Peer> rivals(int numRanks) {
  std::vector<Peer> peers;
  for (const double fill : {2.0, 5.0})
    peers.push_back({fmt::format("ILUT({})", fill), "ILUT",
                     Teuchos::ParameterList().set("fact: ilut level-of-fill", fill)});
  if (numRanks > 1) peers.push_back(schwarzWithIlut(2, 1));
  peers.push_back(
      {"RILUK(2)", "RILUK", Teuchos::ParameterList().set("fact: iluk level-of-fill", 2)});
  peers.push_back({"KLU on each rank", "AMESOS2", {}});
  for (Peer& peer : peers) peer.solver = "GMRES";
  return peers;
}

}  // namespace

void compareOnCollection(const Teuchos::RCP<const Comm>& comm, const std::string& folder) {
  const std::vector<Peer> peers = rivals(comm->getSize());
  std::string heading = fmt::format("{:<12} {:>5}{:>21}", "matrix", "fill", "IULBF");
  for (const Peer& peer : peers) heading += fmt::format("{:>21}", peer.label);
  say(*comm, "\nGMRES(50) on {} ranks: iterations, memory over the matrix's, milliseconds\n{}",
      comm->getSize(), heading);

  std::vector<Tally> tallies(peers.size());
  std::vector<double> fills;
  for (const auto& file : matricesIn(folder)) {
    const Case system = manufactured(comm, file);
    const SolveResult own = attempt({"IULBF", "IULBF", {}, "GMRES"}, system);
    if (own.converged) fills.push_back(own.details.get<double>("fill"));
    std::string line = fmt::format("{:<12.12} {:>5.1f}{}", file.stem().stem().string(),
                                   own.converged ? fills.back() : 0, cell(own, system));
    for (int k = 0; k < sizeOf(peers); ++k) {
      const SolveResult result = attempt(peers[k], system);
      line += cell(result, system);
      tallies[k].solved += result.converged ? 1 : 0;
      if (!result.converged || !own.converged) continue;
      ++tallies[k].both;
      tallies[k].sumOfLogs += std::log(totalSeconds(result) / totalSeconds(own));
    }
    say(*comm, "{}", line);
  }
  std::sort(fills.begin(), fills.end());
  say(*comm, "IULBF solves {}, with a median fill of {:.2f}", fills.size(),
      fills.empty() ? 0 : fills[fills.size() / 2]);
  for (int k = 0; k < sizeOf(peers); ++k) {
    say(*comm,
        "{} solves {}; on the {} that both solve, IULBF is {:.2f} times as fast in the geometric "
        "mean",
        peers[k].label, tallies[k].solved, tallies[k].both,
        std::exp(tallies[k].sumOfLogs / std::max(tallies[k].both, 1)));
  }
}

}  // namespace Bathmos::Bench
