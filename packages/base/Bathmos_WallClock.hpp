#pragma once

#include <chrono>

namespace Bathmos::Details {

/// The time since it was made. Any thread may read it.
class WallClock {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace Bathmos::Details
