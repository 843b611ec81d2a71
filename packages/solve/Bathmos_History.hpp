#pragma once

#include <Bathmos_Stopwatch.hpp>

#include <vector>

namespace Bathmos::Details {

/// Residuals relative to the first, and when each was reached.
class History {
 public:
  /// `when` counts iterations, or anything that grows evenly with them.
  void record(int when, double residual);

  int last() const { return whens_.back(); }

  /// Makes it one entry for each iteration. Between two records the residual is taken to fall
  /// evenly.
  void spreadOver(int iterations);

  std::vector<double> residuals{1};
  std::vector<double> seconds{0};

 private:
  std::vector<int> whens_{0};
  Stopwatch stopwatch_;
};

}  // namespace Bathmos::Details
