#include <Bathmos_ErrorEstimate.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

double errorAfter(const Advance& run) {
  return run.change * std::min(1.0, run.lag * std::max(run.claimed, run.achieved));
}

/// The condition number at which CG would converge as the run did. What a long run misses
/// shows in its trend.
double conditionOf(const Advance& run) {
  constexpr double most = 30;
  if (run.iterations == 0) return 1;
  const double rate = std::pow(std::min(1.0, run.claimed), 1.0 / run.iterations);
  return std::min(most, std::pow((1 + rate) / (1 - rate), 2));
}

}  // namespace

ErrorEstimate::ErrorEstimate(double tolerance) : bound_(std::sqrt(tolerance)) {}

void ErrorEstimate::follow(const Advance& run) {
  trend_ = std::max(errorAfter(run), trend_ * std::min(1.0, run.achieved));
  spread_ = std::max(spread_, conditionOf(run));
  iterations_ += run.iterations;
}

/// From a residual that is all rounding, a check changes the solution by as much as rounding does.
void ErrorEstimate::followCheck(const Advance& check) {
  constexpr double unmoved = 0.1;
  trend_ = std::max(errorAfter(check), trend_ * check.claimed);
  atFloor_ = check.achieved > unmoved && check.change > lastCheck_ / 2;
  lastCheck_ = check.change;
}

void ErrorEstimate::reachFloor(double error) {
  trend_ = error;
  atFloor_ = true;
}

void ErrorEstimate::witness(double correction, const Imbalance& imbalance) {
  correction_ = correction * (atFloor_ ? 1 : spread_);
  imbalance_ = imbalance;
}

double ErrorEstimate::excess() const {
  return std::max({trend_, correction_, imbalance_.beyondRounding}) / bound_;
}

/// A long run on parts that can fold may not have begun on the softest fold, which no witness sees.
bool ErrorEstimate::passes() const {
  constexpr int many = 100;
  const bool needsACheck = imbalance_.mayFold && iterations_ > many && lastCheck_ == HUGE_VAL;
  return atFloor_ || (excess() <= 1 && !needsACheck);
}

double ErrorEstimate::value() const {
  return std::min(1.0, std::max({trend_, correction_, imbalance_.error}));
}

double ErrorEstimate::reduction() const { return std::clamp(0.1 / excess(), 1e-5, 1e-3); }

}  // namespace Bathmos::Details
