#pragma once

#include "Bench.hpp"

#include <nlohmann/json.hpp>

namespace Bathmos::Bench {

inline nlohmann::json recordOf(const std::string& name, const SolveResult& result) {
  return {{"name", name},
          {"seconds", totalSeconds(result)},
          {"iterations", result.iterations},
          {"bytes", peakBytes(result)}};
}

}  // namespace Bathmos::Bench
