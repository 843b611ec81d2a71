#pragma once

#include <optional>

namespace Bathmos::Details {

/// What a factorisation found among its pivots.
struct PivotReport {
  std::optional<int> failedRow;  ///< a row whose pivot is zero or not finite
  bool allPositive = true;
};

}  // namespace Bathmos::Details
