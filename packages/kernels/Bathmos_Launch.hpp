#pragma once

#include <Bathmos_Device.hpp>
#include <Bathmos_Lambda.hpp>
#include <Bathmos_Threads.hpp>

#include <limits>
#include <string>

namespace Bathmos::Details {

/// Kokkos Tools learn no launch's width, so an event with this text and the width precedes each.
inline constexpr const char* widthEvent = "Bathmos::width ";

inline void announceWidth(int width) {
  if (Kokkos::Profiling::profileLibraryLoaded() && !isInShare())
    Kokkos::Profiling::markEvent(widthEvent + std::to_string(width));
}

template <class Device>
int threadsOf() {
  return typename Device::execution_space().concurrency();
}

/// Hands kernels to Kokkos.
template <class Device, bool = isMock<typename Device::memory_space>>
struct Launcher {
  static auto policyOver(Range range) {
    return Kokkos::RangePolicy<typename Device::execution_space, Kokkos::IndexType<int>>(
        range.begin, range.end);
  }

  template <class Body>
  static void run(const char* label, Range range, const Body& body) {
    if constexpr (runsOnHost<Device>) {
      forEachOnHost(label, range, body,
                    threadsOf<Device>() == 1 ? std::numeric_limits<int>::max() : 1);
    } else {
      Kokkos::parallel_for(label, policyOver(range), body);
    }
  }

  template <class Body, class Reducer>
  static void reduce(const char* label, Range range, const Body& body, const Reducer& reducer) {
    Kokkos::parallel_reduce(label, policyOver(range), body, reducer);
  }
};

#ifdef BATHMOS_DEVICE_MODE
/// The threads run from the last to the first, which exposes a kernel that relies on their order.
template <class Device>
struct Launcher<Device, true> : Launcher<Device, false> {
  using Base = Launcher<Device, false>;

  template <class Body>
  static void run(const char* label, Range range, const Body& body) {
    const MockMemory::Access access;
    Base::run(label, range, [&](int i) { body(range.end - 1 - (i - range.begin)); });
  }

  template <class... Arguments>
  static void reduce(const Arguments&... arguments) {
    const MockMemory::Access access;
    Base::reduce(arguments...);
  }
};
#endif

/// Calls body(i) for each index, in any order, in the execution space.
template <class Device, class Body>
void forEach(const char* label, Range range, const Body& body) {
  if (range.size() <= 0) return;
  announceWidth(range.size());
  Launcher<Device>::run(label, range, body);
}

/// The same with body(i, partial result), for one of Kokkos's reducers. The host waits for it.
template <class Device, class Body, class Reducer>
void reduce(const char* label, Range range, const Body& body, const Reducer& reducer) {
  announceWidth(range.size());
  Launcher<Device>::reduce(label, range, body, reducer);
}

}  // namespace Bathmos::Details
