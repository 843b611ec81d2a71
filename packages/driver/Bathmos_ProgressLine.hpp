#pragma once

#include <Bathmos_WallClock.hpp>

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

namespace Bathmos::Details {

/// Shows what this thread announces on one line of standard error, with a clock that runs on while
/// the thread is busy. Work that ends within a moment shows nothing.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  /// Whether standard error ends on a terminal, perhaps by way of mpiexec.
  static bool hasTerminal();

 private:
  void drawUntilDone();

  WallClock clock_;
  std::mutex mutex_;
  std::condition_variable wakeUp_;
  std::string activity_;
  bool done_ = false;
  std::thread thread_;
};

}  // namespace Bathmos::Details
