#pragma once

#include <Kokkos_Core.hpp>

#include <cstddef>
#include <string>
#include <vector>

namespace Bathmos::Details {

template <class T, class Device>
using Array = Kokkos::View<T*, Device>;

template <class Device>
inline constexpr bool runsOnHost =
    Kokkos::SpaceAccessibility<typename Device::execution_space, Kokkos::HostSpace>::accessible;

/// Asks the system to back a long host array with huge pages. The first touch of small pages costs
/// more than most set-up passes do.
void preferHugePages(void* data, std::size_t bytes);

/// Fetches memory into a CPU's cache before it is needed.
KOKKOS_FORCEINLINE_FUNCTION void prefetchOnHost([[maybe_unused]] const void* later) {
#if defined(__GNUC__) && !defined(__CUDA_ARCH__) && !defined(__HIP_DEVICE_COMPILE__) && \
    !defined(__SYCL_DEVICE_ONLY__)
  __builtin_prefetch(later, 0, 2);
#endif
}

/// An array whose entries are not initialised.
template <class T, class Device>
Array<T, Device> allocate(const std::string& label, std::size_t size) {
  Array<T, Device> array(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), size);
  if constexpr (runsOnHost<Device>) preferHugePages(array.data(), size * sizeof(T));
  return array;
}

/// Makes room in a host vector, under the same advice.
template <class T>
void reserveLong(std::vector<T>& vector, std::size_t size) {
  vector.reserve(size);
  preferHugePages(vector.data(), size * sizeof(T));
}

template <class T>
std::vector<T> longVector(std::size_t size, T value = T()) {
  std::vector<T> vector;
  reserveLong(vector, size);
  vector.assign(size, value);
  return vector;
}

/// 0, 1, ..., count - 1
std::vector<int> firstIntegers(int count);

/// The place of each index in a list without repeats, or -1.
std::vector<int> placesIn(const std::vector<int>& list, int numIndices);

template <class T>
Array<const T, Kokkos::HostSpace> viewOf(const std::vector<T>& host) {
  return Array<const T, Kokkos::HostSpace>(host.data(), host.size());
}

template <class T>
Array<T, Kokkos::HostSpace> writableViewOf(std::vector<T>& host) {
  return Array<T, Kokkos::HostSpace>(host.data(), host.size());
}

template <class Device, class T>
Array<T, Device> toDevice(const std::string& label, const std::vector<T>& host) {
  auto array = allocate<T, Device>(label, host.size());
  Kokkos::deep_copy(array, viewOf(host));
  return array;
}

template <class Target, class Device, class T>
Array<Target, Device> toDeviceAs(const std::string& label, const std::vector<T>& host) {
  if constexpr (std::is_same_v<Target, T>) {
    return toDevice<Device>(label, host);
  } else {
    return toDevice<Device>(label, std::vector<Target>(host.begin(), host.end()));
  }
}

/// The bytes held by some arrays and vectors.
template <class... Containers>
std::size_t bytesOf(const Containers&... containers) {
  return (... + (containers.size() * sizeof(typename Containers::value_type)));
}

/// A half-open range of indices.
struct Range {
  int begin = 0;
  int end = 0;

  KOKKOS_INLINE_FUNCTION int size() const { return end - begin; }
};

template <class Device>
auto policyOver(Range range) {
  using Space = typename Device::execution_space;
  return Kokkos::RangePolicy<Space, Kokkos::IndexType<int>>(range.begin, range.end);
}

template <class Device, class Body>
void forEach(const char* label, Range range, const Body& body) {
  Kokkos::parallel_for(label, policyOver<Device>(range), body);
}

/// On the host's threads. The body may hold references.
template <class Body>
void forEachOnHost(const char* label, Range range, const Body& body) {
  forEach<Kokkos::DefaultHostExecutionSpace>(label, range, body);
}

template <class Container>
int sizeOf(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace Bathmos::Details
