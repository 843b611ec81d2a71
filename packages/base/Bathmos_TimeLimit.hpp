#pragma once

#include <Bathmos_WallClock.hpp>

#include <functional>
#include <string>

namespace Bathmos::Details {

/// While it lives, this thread's iterations and long factorisations give up after some seconds.
class TimeLimit {
 public:
  explicit TimeLimit(double seconds);
  /// In place of the clock, something that says whether the user has interrupted.
  explicit TimeLimit(std::function<bool()> isInterrupted);
  TimeLimit(const TimeLimit&) = delete;
  TimeLimit& operator=(const TimeLimit&) = delete;
  ~TimeLimit();

  static bool isSet();

  /// By this rank's clock.
  static bool hasPassed();

  /// Throws a SetupError with the message, on this rank alone, if it has passed.
  static void enforce();

  /// The same if it would pass within so many seconds.
  static void enforceAfter(double seconds);

  /// Only while one is set.
  static std::string message();

 private:
  WallClock clock_;
  double seconds_;
  std::function<bool()> isInterrupted_;
  const TimeLimit* outer_;
};

}  // namespace Bathmos::Details
