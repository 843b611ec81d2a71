#include "Bench.hpp"

#include <Bathmos_Methods.hpp>

namespace Bathmos::Bench {
namespace {

struct Cost {
  double setupSeconds;
  double secondsPerIteration;
  double bytes;
};

Cost costOf(const Case& system, const std::string& method) {
  constexpr int iterations = 15;
  const SolveResult result = medianOfThree([&] { return system.solveWith(method, iterations); });
  const Cost cost{result.setupSeconds, result.solveSeconds / result.iterations,
                  static_cast<double>(result.preconditionerBytes)};
  say(*system.A->getComm(),
      "  {:<6} {:<17} set-up {:6.3f} s, {:6.1f} ms an iteration, {:.2f} times the matrix's bytes",
      method, system.name, cost.setupSeconds, 1e3 * cost.secondsPerIteration,
      cost.bytes / system.matrixBytes());
  return cost;
}

}  // namespace

void measureScaling(const Teuchos::RCP<const Comm>& comm) {
  say(*comm, "\nFrom n to 10 n rows");
  for (const auto& [small, large] :
       {std::pair("biharmonic:500", "biharmonic:1581"),
        std::pair("poisson2d:700", "poisson2d:2214"), std::pair("poisson3d:75", "poisson3d:162")}) {
    const Case before(comm, small);
    const Case after(comm, large);
    for (const ParameterTable* table : methodTables()) {
      const Cost first = costOf(before, table->method);
      const Cost second = costOf(after, table->method);
      say(*comm,
          "  {:<6} grows: set-up {:.1f} times, an iteration {:.1f} times, memory {:.1f} times",
          table->method, second.setupSeconds / first.setupSeconds,
          second.secondsPerIteration / first.secondsPerIteration, second.bytes / first.bytes);
    }
  }
}

}  // namespace Bathmos::Bench
