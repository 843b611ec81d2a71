#include "Bench.hpp"

namespace Bathmos::Bench {
namespace {

struct Cost {
  double setupSeconds;
  double secondsPerIteration;
  double bytes;
  std::optional<double> totalSeconds;  ///< if the method converged within the few iterations given
};

Cost costOf(const Case& system, const std::string& method) {
  const int iterations = method == "MULTILEVEL" ? 100 : 12;
  const SolveResult result = medianOfThree([&] { return system.solveWith(method, iterations); });
  const Cost cost{result.setupSeconds, result.solveSeconds / result.iterations,
                  static_cast<double>(result.preconditionerBytes),
                  result.converged ? std::optional(totalSeconds(result)) : std::nullopt};
  say(*system.A->getComm(),
      "  {:<14} {:<17} set-up {:6.3f} s, {:6.1f} ms an iteration, {:.2f} times the matrix's bytes",
      method, system.name, cost.setupSeconds, 1e3 * cost.secondsPerIteration,
      cost.bytes / system.matrixBytes());
  return cost;
}

void compareWithOneRank(const Teuchos::RCP<const Comm>& comm) {
  const auto secondsOn = [](const Teuchos::RCP<const Comm>& ranks) {
    const Case system(ranks, "poisson2d:1024");
    return totalSeconds(medianOfThree([&] { return system.solveWith("LOB"); }));
  };
  const auto alone = comm->split(comm->getRank(), 0);
  const double one = maxOverRanks(*comm, comm->getRank() == 0 ? secondsOn(alone) : 0.0);
  const double all = secondsOn(comm);
  say(*comm, "\nLOB on poisson2d:1024: {:.2f} s on one rank, {:.2f} s on {}, {:.2f} times as fast",
      one, all, comm->getSize(), one / all);
}

}  // namespace

void measureScaling(const Teuchos::RCP<const Comm>& comm, const std::vector<std::string>& methods) {
  if (std::count(methods.begin(), methods.end(), "LOB") > 0) compareWithOneRank(comm);
  say(*comm, "\nFrom n to 10 n rows");
  for (const auto& [small, large] :
       {std::pair("anisotropic:324", "anisotropic:1024"),
        std::pair("poisson2d:500", "poisson2d:1581"),
        std::pair("convection2:324", "convection2:1024"),
        std::pair("poisson3d:50", "poisson3d:108"), std::pair("tetrahedra:46", "tetrahedra:100")}) {
    const Case before(comm, small);
    const Case after(comm, large);
    for (const std::string& method : methods) {
      if (before.solveWith(method, 1).iterations == 0) continue;  // it refuses the matrix
      const Cost first = costOf(before, method);
      const Cost second = costOf(after, method);
      say(*comm,
          "  {:<14} grows: set-up {:.1f} times, an iteration {:.1f} times, memory {:.1f} times",
          method, second.setupSeconds / first.setupSeconds,
          second.secondsPerIteration / first.secondsPerIteration, second.bytes / first.bytes);
      if (first.totalSeconds && second.totalSeconds)
        say(*comm, "  {:<14} grows: the whole solve {:.1f} times", method,
            *second.totalSeconds / *first.totalSeconds);
    }
  }
}

}  // namespace Bathmos::Bench
