#pragma once

#include <Bathmos_ErrorGauge.hpp>

namespace Bathmos::Details {

/// What one run of a Krylov solver has done to a solution.
struct Advance {
  double change;    ///< of the solution, relative to it
  double lag;       ///< of the error behind the residual, as a Trail finds it
  double claimed;   ///< the share of the residual that the solver believes to be left
  double achieved;  ///< the share that is
  int iterations;
};

/// The relative error of a solution, from three witnesses: the trend of the iterates, a further
/// correction by the preconditioner, and the balance of the clusters. Each sees errors that the
/// others miss. While the error is too large, runs that are called checks go on from a residual
/// that has passed.
class ErrorEstimate {
 public:
  explicit ErrorEstimate(double tolerance);

  void follow(const Advance& run);
  void followCheck(const Advance& check);

  /// No check can make the solution better than it is.
  void reachFloor(double error);

  /// The two witnesses that look at the present solution.
  void witness(double correction, const Imbalance& imbalance);

  bool isSmall(double error) const { return error <= bound_; }
  bool suffices(double correction) const { return isSmall(spread_ * correction); }
  bool passes() const;

  /// At most 1, which means that no digit is sure.
  double value() const;

  /// The share of the residual that the next check should leave.
  double reduction() const;

 private:
  double excess() const;

  double bound_;
  double trend_ = 0;
  double spread_ = 1;   ///< by which the preconditioner may miss the error
  int iterations_ = 0;  ///< without the checks
  double correction_ = 0;
  Imbalance imbalance_;
  double lastCheck_ = HUGE_VAL;
  bool atFloor_ = false;
};

}  // namespace Bathmos::Details
