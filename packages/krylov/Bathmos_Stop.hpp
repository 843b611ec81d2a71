#pragma once

#include <stdexcept>
#include <string>

namespace Bathmos::Details {

/// Why an attempt ended.
enum class Stop { converged, failedSetup, breakdown, stagnation, iterationLimit, timeLimit };

inline std::string iterationLimitReached(int limit) {
  return "the limit of " + std::to_string(limit) + " iterations was reached";
}

/// Belos's solvers take no test of ours, so an operator ends them by throwing this on all ranks.
struct Interruption : std::runtime_error {
  Interruption(Stop kind, const std::string& reason) : std::runtime_error(reason), stop(kind) {}
  Stop stop;
};

}  // namespace Bathmos::Details
