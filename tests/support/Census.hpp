#pragma once

#include <functional>
#include <string>
#include <vector>

namespace Bathmos::Testing {

/// What some work has asked of Kokkos on this rank, as Kokkos Tools saw it.
struct Census {
  struct Launch {
    std::string label;
    int width;
    double bytes;  ///< of the pages that it touched, if they were weighed
  };

  /// Weighing needs Linux, and kernels that run on the CPU.
  static Census of(const std::function<void()>& work, bool weigh = false);

  int numLaunches() const { return static_cast<int>(launches.size()); }

  /// The least width among the widest launches that carry a share of the bytes. Without weights a
  /// launch counts by its width.
  int widthOfShare(double share) const;

  std::vector<Launch> launches;  ///< of Bathmos's kernels; loops of the set-up on the host are none
  int fences = 0;                ///< the timers, the reductions, and the copies from or to a device
  double bytesToDevice = 0;
  double bytesToHost = 0;
  double longestToHost = 0;  ///< in bytes
};

}  // namespace Bathmos::Testing
