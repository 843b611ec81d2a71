#pragma once

#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_SolveResult.hpp>

namespace Bathmos::Details {

/// By how many its residual has fallen, and at least 1.
double digitsGainedIn(const Attempt& attempt);

/// Decides what new values do to a preconditioner, by counting iterations. Those that a stale one
/// costs are added up, and once they would have paid for a set-up, it gets one.
class ReusePolicy {
 public:
  Reuse next() const;

  /// The most iterations that an attempt gets before it is given up for a fresher preconditioner.
  int patience(double tolerance) const;

  /// Takes note of a converged attempt. `stale` is whether its preconditioner was for other values.
  void record(Reuse done, bool stale, const Attempt& attempt, bool refreshGainsLittle);

 private:
  // In iterations.
  double priceOfRefresh_ = 0;
  double priceOfRebuild_ = 0;
  double forEachDigitWhenBuilt_ = 0;
  double forEachDigitWhenRefreshed_ = 0;
  double lostSinceRefresh_ = 0;
  double lostSinceRebuild_ = 0;
};

}  // namespace Bathmos::Details
