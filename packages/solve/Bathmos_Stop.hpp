#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_SolveResult.hpp>

#include <string>

namespace Bathmos::Details {

/// Why an iteration ended short of its tolerance. Most of Belos's solvers take no test of ours, so
/// an operator ends them by throwing this on all ranks. It is no std::exception, which they would
/// report.
struct Stop {
  Cause cause;
  std::string fault;
  std::string advice{};

  std::string reason() const { return advice.empty() ? fault : fault + "; " + advice; }
};

inline Stop stopFor(const SetupError& error) {
  return {error.cause(), error.fault(), error.advice()};
}

inline Stop iterationLimitReached(int limit) {
  return {Cause::iterationLimit,
          "the limit of " + std::to_string(limit) + " iterations was reached"};
}

/// The reason without the advice.
inline std::string faultOf(const Attempt& attempt) {
  return attempt.reason.substr(
      0, attempt.reason.size() - (attempt.advice.empty() ? 0 : attempt.advice.size() + 2));
}

}  // namespace Bathmos::Details
