#include "Peers.hpp"
#include "Record.hpp"

#include <Bathmos_Errors.hpp>
#include <Bathmos_TimeLimit.hpp>

#include <filesystem>
#include <fstream>
#include <map>
#include <optional>

namespace Bathmos::Bench {
namespace {

constexpr double longestRun = 40;  // seconds
constexpr double longestMultigrid = 8;
constexpr int unlimited = 100000;

/// Time limits are for a million rows, and grow with a larger system.
double timeScale(const Case& system) {
  return std::max(1.0, std::floor(static_cast<double>(system.A->getGlobalNumRows()) / 1e6));
}

/// The median of three runs, unless the first was so long that noise averages out in it.
template <class Run>
SolveResult typicalOf(const SolveResult& first, const Run& run) {
  constexpr double longEnough = 15;  // seconds
  return totalSeconds(first) > longEnough ? first : medianOfThree(first, run);
}

void printRow(const Case& system, const std::string& label, const SolveResult& result,
              const std::string& remark) {
  const double bytesPerRow = static_cast<double>(result.preconditionerBytes) /
                             static_cast<double>(system.A->getGlobalNumRows());
  say(*system.A->getComm(),
      "  {:<40} {:<8} {:>6} {:>8.1e} {:>7.3f} {:>7.3f} {:>7.3f} {:>6.0f} {:>7.0f}  {}", label,
      result.solver, result.iterations, result.residual, result.setupSeconds, result.solveSeconds,
      totalSeconds(result), bytesPerRow, peakBytes(result) / 1e6,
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
  say(comm, "  {:<40} {:<8} {:>6} {:>8} {:>7} {:>7} {:>7} {:>6} {:>7}", "setting", "solver",
      "iters", "residual", "set-up", "solve", "total", "B/row", "peak/MB");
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
  for (const Finisher& finisher : race(half, ifpack2For(half), 2, longestRun / 4)) {
    std::copy_if(peers.begin(), peers.end(), std::back_inserter(best), [&](const Peer& peer) {
      return best.size() < places && peer.label == finisher.peer.label &&
             peer.solver == finisher.peer.solver;
    });
  }
  return best.empty() ? peers : best;
}

std::optional<SolveResult> bestOf(const Case& system, const std::vector<Peer>& peers,
                                  double longest) {
  const std::vector<Finisher> finishers = race(system, peers, 1.25, longest * timeScale(system));
  if (finishers.empty()) return std::nullopt;
  const Finisher& best = finishers[0];
  SolveResult result = typicalOf(best.result, [&] { return best.peer.run(system, unlimited); });
  printRow(system, best.peer.label, result, "the best setting");
  result.method = best.peer.label.substr(0, best.peer.label.find(','));
  return result;
}

/// Each library's best setting, if any converged.
using Rivals = std::map<std::string, std::optional<SolveResult>>;

std::optional<SolveResult> timeMethod(const Case& system, const std::string& method,
                                      const std::string& solver, const Rivals& rivals) {
  double slowest = 0;
  for (const auto& [library, best] : rivals)
    slowest = std::max(slowest, best ? totalSeconds(*best) : longestRun);
  const auto run = [&] { return system.solveWith(method, unlimited, solver); };
  SolveResult result = [&] {
    const TimeLimit limit(rivals.empty() ? 10 * longestRun : std::max(1.25 * slowest, 5.0));
    return run();
  }();
  if (result.converged) result = typicalOf(result, run);
  std::string remark =
      fmt::format("{:.2f} times the matrix's bytes",
                  static_cast<double>(result.preconditionerBytes) / system.matrixBytes());
  for (const auto& [library, best] : rivals) {
    remark += best ? fmt::format("; {:.2f} times as fast as {}",
                                 totalSeconds(*best) / totalSeconds(result), library)
                   : fmt::format("; {} did not converge", library);
  }
  printRow(system, method == result.method ? method : concat(method, " (", result.method, ')'),
           result, remark);
  return result.converged ? std::optional(result) : std::nullopt;
}

/// Adds a line for tools/tables.py to the file that scripts/bench names.
void record(const Case& system, const std::optional<SolveResult>& ours, const Rivals& rivals) {
  const char* const path = std::getenv("BATHMOS_RECORDS");
  const Comm& comm = *system.A->getComm();
  if (path == nullptr || rivals.empty() || comm.getRank() != 0) return;
  std::optional<SolveResult> peer;
  for (const auto& [library, best] : rivals) {
    if (best && (!peer || totalSeconds(*best) < totalSeconds(*peer))) peer = best;
  }
  const auto side = [](const std::optional<SolveResult>& run) {
    return run ? recordOf(run->method, *run) : nlohmann::json();
  };
  const nlohmann::json line{{"system", system.name},
                            {"rows", system.A->getGlobalNumRows()},
                            {"ranks", comm.getSize()},
                            {"ours", side(ours)},
                            {"peer", side(peer)}};
  std::ofstream(path, std::ios::app) << line << '\n';
}

/// None if the benchmark was built without that library.
std::vector<Peer> settingsOf(const std::string& library, const Case& system) {
  if (library == "IFPACK2") return finalists(system, ifpack2For(system));
#ifdef BATHMOS_BENCH_MUELU
  if (library == "MUELU") return mueLuFor(system);
#endif
#ifdef BATHMOS_BENCH_HYPRE
  if (library == "BOOMERAMG") return boomerAmgFor(system);
#endif
#ifdef KOKKOS_ENABLE_CUDA
  if (library == "CUSPARSE") return cuSparseFor(system);
#endif
  if (library != "NONE")
    say(*system.A->getComm(), "{} is not in this build, and is left out", library);
  return {};
}

}  // namespace

void compare(const Case& system, const std::vector<std::string>& methods,
             const std::vector<std::string>& libraries) {
  Rivals rivals;
  for (const std::string& library : libraries) {
    if (const auto peers = settingsOf(library, system); !peers.empty())
      rivals[library] = bestOf(system, peers, library == "IFPACK2" ? longestRun : longestMultigrid);
  }
  if (rivals.empty()) printHeading(system);
  std::optional<SolveResult> automatic;
  double bestMethod = HUGE_VAL;
  for (const std::string& method : methods) {
    const auto result = timeMethod(system, method, "", rivals);
    if (method == "AUTO") {
      automatic = result;
      record(system, result, rivals);
      continue;
    }
    if (result) bestMethod = std::min(bestMethod, totalSeconds(*result));
    if (!isSymmetric(system)) timeMethod(system, method, "BICGSTAB", rivals);
  }
  if (automatic && std::isfinite(bestMethod))
    say(*system.A->getComm(),
        "  AUTO takes {:.2f} times as long as the best method with its defaults",
        totalSeconds(*automatic) / bestMethod);
}

void compareWithSchwarz(const Case& system) {
  const auto duel = [&](const char* method, std::vector<Peer> peers) {
    for (Peer& peer : peers) peer.solver = "BICGSTAB";
    timeMethod(system, method, "BICGSTAB", {{"Schwarz", bestOf(system, peers, 4 * longestRun)}});
  };
  duel("IULBF", {schwarzWithIlut(5, 1), schwarzWithIlut(2, 1), schwarzWithIlut(10, 1)});
  duel("MULTISPLITTING", {schwarzWithRiluk(0, 0, 1)});
}

}  // namespace Bathmos::Bench
