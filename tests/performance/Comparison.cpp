#include "Peers.hpp"

#include <Bathmos_Errors.hpp>
#include <Bathmos_Methods.hpp>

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

/// Gives each setting a quarter more time than the best so far, then times the best properly.
std::optional<double> secondsOfBestPeer(const Case& system) {
  std::vector<std::pair<double, Peer>> finishers;
  for (const Peer& peer : peersFor(system)) {
    try {
      const double budget = finishers.empty() ? longestRun : 1.25 * finishers[0].first;
      const auto result = runWithin(budget, [&](int limit) { return peer.run(system, limit); });
      printRow(system, peer.label, result, "");
      if (!result.converged) continue;
      finishers.emplace_back(totalSeconds(result), peer);
      std::sort(finishers.begin(), finishers.end(),
                [](const auto& a, const auto& b) { return a.first < b.first; });
    } catch (const SetupError& error) {
      say(*system.A->getComm(), "  {:<40} failed: {:.100}", peer.label, error.what());
    }
  }
  if (finishers.empty()) return std::nullopt;
  const Peer& best = finishers[0].second;
  const SolveResult result = medianOfThree([&] { return best.run(system, unlimited); });
  printRow(system, best.label, result, "median of three");
  return totalSeconds(result);
}

}  // namespace

void compare(const Case& system) {
  const Comm& comm = *system.A->getComm();
  say(comm, "\n{}: {} rows, {} ranks, tolerance {}", system.name, system.A->getGlobalNumRows(),
      comm.getSize(), system.tolerance);
  say(comm, "  {:<40} {:<8} {:>6} {:>8} {:>7} {:>7} {:>7} {:>6}", "setting", "solver", "iters",
      "residual", "set-up", "solve", "total", "B/row");
  const auto peerSeconds = secondsOfBestPeer(system);
  for (const ParameterTable* table : methodTables()) {
    const auto run = [&](int limit) { return system.solveWith(table->method, limit); };
    SolveResult result = runWithin(1.25 * peerSeconds.value_or(longestRun), run);
    if (result.converged) result = medianOfThree([&] { return run(unlimited); });
    printRow(system, table->method, result,
             peerSeconds ? fmt::format("{:.2f} times as fast as the best of Ifpack2",
                                       *peerSeconds / totalSeconds(result))
                         : "no setting of Ifpack2 converged");
  }
}

}  // namespace Bathmos::Bench
