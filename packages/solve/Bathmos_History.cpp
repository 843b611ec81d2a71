#include <Bathmos_History.hpp>

#include <Bathmos_Progress.hpp>
#include <Bathmos_Text.hpp>

#include <cmath>
#include <iomanip>

namespace Bathmos::Details {

void History::record(int when, double residual) {
  if (when <= last()) return;
  whens_.push_back(when);
  residuals.push_back(residual);
  seconds.push_back(stopwatch_.seconds());
  announce(concat("iteration ", when, ", residual ", std::setprecision(2), residual));
}

void History::spreadOver(int iterations) {
  std::vector<double> spread{1};
  std::vector<double> times{0};
  std::size_t next = 0;
  for (int k = 1; k <= iterations; ++k) {
    const double when = 1.0 * k * last() / iterations;
    while (whens_[next] < when) ++next;
    const bool exact = whens_[next] == when;
    const double back = exact ? 0 : (whens_[next] - when) / (whens_[next] - whens_[next - 1]);
    spread.push_back(exact ? residuals[next]
                           : std::pow(residuals[next], 1 - back) *
                                 std::pow(residuals[next - 1], back));
    times.push_back(exact ? seconds[next] : (1 - back) * seconds[next] + back * seconds[next - 1]);
  }
  residuals = std::move(spread);
  seconds = std::move(times);
}

}  // namespace Bathmos::Details
