#pragma once

#include <optional>

namespace Bathmos {

/// What a relative tolerance is measured against.
enum class RelativeTo {
  rhs,   ///< the right-hand side
  guess  ///< the residual of the guess: the result then describes the correction to it
};

/// When one solve ends. What is left open comes from the solver's list.
struct Criteria {
  std::optional<double> tolerance{};          ///< relative; it may be 0 beside an absolute one
  std::optional<double> absoluteTolerance{};  ///< a column also ends when ||b - A x|| is within it
  std::optional<RelativeTo> relativeTo{};
  std::optional<int> maxIterations{};
};

}  // namespace Bathmos
