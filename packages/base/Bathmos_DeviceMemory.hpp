#pragma once

#include <Bathmos_Device.hpp>
#include <Bathmos_Memory.hpp>

namespace Bathmos::Details {

/// As requireMemory(), for arrays in the memory of Device.
template <class Device>
void requireMemoryOn(double bytes, const std::string& what, const std::string& advice) {
  if constexpr (runsOnHost<Device>) {
    requireMemory(bytes, what, advice);
  } else {
    requireRoom(bytes, freeDeviceMemory(), "on the device", what, advice);
  }
}

/// The same for what is made on the host, and then copied.
template <class Device>
void requireMemoryOnBoth(double bytes, const std::string& what, const std::string& advice) {
  if (!runsOnHost<Device>) requireMemory(bytes, what, advice);
  requireMemoryOn<Device>(bytes, what, advice);
}

}  // namespace Bathmos::Details
