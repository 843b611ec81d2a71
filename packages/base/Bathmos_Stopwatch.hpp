#pragma once

#include <Bathmos_Device.hpp>
#include <Bathmos_WallClock.hpp>

namespace Bathmos::Details {

/// Times work, of which some may still be running on a device.
class Stopwatch {
 public:
  Stopwatch() {
    waitForDevice();
    clock_ = {};
  }

  double seconds() const {
    waitForDevice();
    return clock_.seconds();
  }

 private:
  WallClock clock_;
};

}  // namespace Bathmos::Details
