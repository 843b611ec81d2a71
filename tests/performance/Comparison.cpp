#include "Peers.hpp"

#include <Bathmos_Errors.hpp>

#include <filesystem>
#include <optional>

namespace Bathmos::Bench {
namespace {

constexpr double longestRun = 40;  // seconds
constexpr int unlimited = 100000;

void printRow(const Case& system, const std::string& label, const SolveResult& result,
              const std::string& remark) {
  const double bytesPerRow = static_cast<double>(result.preconditionerBytes) /
                             static_cast<double>(system.A->getGlobalNumRows());
  say(*system.A->getComm(), "  {:<40} {:<8} {:>6} {:>8.1e} {:>7.3f} {:>7.3f} {:>7.3f} {:>6.0f}  {}",
      label, result.solver, result.iterations, result.residual, result.setupSeconds,
      result.solveSeconds, totalSeconds(result), bytesPerRow,
      result.converged ? remark : result.reason.substr(0, 160));
}

/// Runs for as many iterations as a short trial says will fit into `seconds`.
template <class Run>
SolveResult runWithin(double seconds, const Run& run) {
  constexpr int trialIterations = 10;
  SolveResult trial = run(trialIterations);
  if (trial.iterations < trialIterations || totalSeconds(trial) > seconds) return trial;
  const double affordable = (seconds - trial.setupSeconds) / trial.solveSeconds * trialIterations;
  return run(static_cast<int>(std::min<double>(affordable, unlimited)));
}

void printHeading(const Case& system) {
  const Comm& comm = *system.A->getComm();
  say(comm, "\n{}: {} rows, {} ranks, tolerance {}", system.name, system.A->getGlobalNumRows(),
      comm.getSize(), system.tolerance);
  say(comm, "  {:<40} {:<8} {:>6} {:>8} {:>7} {:>7} {:>7} {:>6}", "setting", "solver", "iters",
      "residual", "set-up", "solve", "total", "B/row");
}

struct Finisher {
  Peer peer;
  SolveResult result;
};

/// The settings that converge, fastest first. Each gets `slack` times the best time so far.
std::vector<Finisher> race(const Case& system, const std::vector<Peer>& peers, double slack,
                           double longest) {
  std::vector<Finisher> finishers;
  printHeading(system);
  for (const Peer& peer : peers) {
    try {
      const double budget = finishers.empty() ? longest : slack * totalSeconds(finishers[0].result);
      const auto result = runWithin(budget, [&](int limit) { return peer.run(system, limit); });
      printRow(system, peer.label, result, "");
      if (result.converged) finishers.push_back({peer, result});
    } catch (const SetupError& error) {
      say(*system.A->getComm(), "  {:<40} failed: {:.100}", peer.label, error.what());
    }
    std::sort(finishers.begin(), finishers.end(), [](const auto& a, const auto& b) {
      return totalSeconds(a.result) < totalSeconds(b.result);
    });
  }
  return finishers;
}

/// On a large gallery problem, the settings that do best at half its size.
std::vector<Peer> finalists(const Case& system, const std::vector<Peer>& peers) {
  constexpr std::size_t large = 400000;
  constexpr std::size_t places = 4;
  if (system.A->getGlobalNumRows() < large || std::filesystem::exists(system.name)) return peers;
  const std::size_t colon = system.name.find(':') + 1;
  const Case half(system.A->getComm(),
                  concat(system.name.substr(0, colon), std::stoi(system.name.substr(colon)) / 2));
  std::vector<Peer> best;
  for (const Finisher& finisher : race(half, peersFor(half), 2, longestRun / 4)) {
    std::copy_if(peers.begin(), peers.end(), std::back_inserter(best), [&](const Peer& peer) {
      return best.size() < places && peer.label == finisher.peer.label &&
             peer.solver == finisher.peer.solver;
    });
  }
  return best.empty() ? peers : best;
}

std::optional<double> secondsOfBest(const Case& system, const std::vector<Peer>& peers,
                                    double longest = longestRun) {
  const std::vector<Finisher> finishers = race(system, peers, 1.25, longest);
  if (finishers.empty()) return std::nullopt;
  const Finisher& best = finishers[0];
  const SolveResult result =
      medianOfThree(best.result, [&] { return best.peer.run(system, unlimited); });
  printRow(system, best.peer.label, result, "median of three");
  return totalSeconds(result);
}

void timeMethod(const Case& system, const std::string& method, const std::string& solver,
                std::optional<double> peerSeconds) {
  const auto run = [&](int limit) { return system.solveWith(method, limit, solver); };
  SolveResult result = runWithin(1.25 * peerSeconds.value_or(longestRun), run);
  if (result.converged) result = medianOfThree(result, [&] { return run(unlimited); });
  printRow(system, method, result,
           peerSeconds
               ? fmt::format("{:.2f} times as fast, {:.2f} times the matrix's bytes",
                             *peerSeconds / totalSeconds(result),
                             static_cast<double>(result.preconditionerBytes) / system.matrixBytes())
               : "no setting of Ifpack2 converged");
}

}  // namespace

void compare(const Case& system, const std::vector<std::string>& methods) {
  const auto peerSeconds = secondsOfBest(system, finalists(system, peersFor(system)));
  for (const std::string& method : methods) {
    timeMethod(system, method, "", peerSeconds);
    if (!isSymmetric(system)) timeMethod(system, method, "BICGSTAB", peerSeconds);
  }
}

void compareWithSchwarz(const Case& system) {
  const auto duel = [&](const char* method, std::vector<Peer> peers) {
    for (Peer& peer : peers) peer.solver = "BICGSTAB";
    timeMethod(system, method, "BICGSTAB", secondsOfBest(system, peers, 4 * longestRun));
  };
  duel("IULBF", {schwarzWithIlut(5, 1), schwarzWithIlut(2, 1), schwarzWithIlut(10, 1)});
  duel("MULTISPLITTING", {schwarzWithRiluk(0, 0, 1)});
}

}  // namespace Bathmos::Bench
