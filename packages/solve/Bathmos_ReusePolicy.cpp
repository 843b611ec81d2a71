#include <Bathmos_ReusePolicy.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {

double digitsGainedIn(const Attempt& attempt) {
  const double gained =
      attempt.history.empty() ? 1 : attempt.history.front() / std::max(attempt.residual, 1e-16);
  return std::max(1.0, std::log10(gained));
}

Reuse ReusePolicy::next() const {
  if (lostSinceRebuild_ >= priceOfRebuild_) return Reuse::rebuild;
  return lostSinceRefresh_ >= priceOfRefresh_ ? Reuse::refresh : Reuse::keep;
}

int ReusePolicy::patience(double tolerance) const {
  const double digits = std::max(1.0, -std::log10(tolerance));
  return static_cast<int>(
      std::min(1e9, 1.5 * digits * forEachDigitWhenRefreshed_ + priceOfRebuild_));
}

void ReusePolicy::record(Reuse done, bool stale, const Attempt& attempt, bool refreshGainsLittle) {
  const double digits = digitsGainedIn(attempt);
  const double forEachDigit = attempt.iterations / digits;
  const auto lostAgainst = [&](double earlier) {
    return std::max(0.0, attempt.iterations - digits * earlier);
  };
  if (done == Reuse::rebuild) {
    priceOfRefresh_ = refreshGainsLittle ? 20 : 4;
    priceOfRebuild_ = refreshGainsLittle ? 30 : 20;
    lostSinceRebuild_ = 0;
  }
  if (done == Reuse::rebuild || forEachDigitWhenBuilt_ == 0) forEachDigitWhenBuilt_ = forEachDigit;
  if (done != Reuse::keep || forEachDigitWhenRefreshed_ == 0) {
    forEachDigitWhenRefreshed_ = forEachDigit;
    lostSinceRefresh_ = 0;
  }
  if (stale) lostSinceRefresh_ += lostAgainst(forEachDigitWhenRefreshed_);
  lostSinceRebuild_ +=
      std::max(0.0, digits * (forEachDigitWhenRefreshed_ - forEachDigitWhenBuilt_));
}

}  // namespace Bathmos::Details
