#pragma once

#include <Bathmos_Launch.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace Bathmos::Details {

template <class T, class Device>
using Array = Kokkos::View<T*, Device>;

/// Asks the system to back a long host array with huge pages. The first touch of small pages costs
/// more than most set-up passes do.
void preferHugePages(void* data, std::size_t bytes);

/// Has the host's threads make the pages of memory that one thread is about to fill. The system
/// clears each page first, which takes longer than the filling.
void makePages(void* data, std::size_t bytes);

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

template <class T, class Device>
void fill(const Array<T, Device>& array, T value) {
  T* const entries = array.data();
  forEach<Device>(
      "Bathmos::fill", {0, sizeOf(array)}, BATHMOS_LAMBDA(int k) { entries[k] = value; });
}

template <class T, class Device>
Array<T, Device> zeros(const std::string& label, std::size_t size) {
  auto array = allocate<T, Device>(label, size);
  fill(array, T(0));
  return array;
}

/// Makes room in a host vector, under the same advice.
template <class T>
void reserveLong(std::vector<T>& vector, std::size_t size) {
  vector.reserve(size);
  preferHugePages(vector.data(), size * sizeof(T));
}

/// The same for room that will all be used.
template <class T>
void reserveExactly(std::vector<T>& vector, std::size_t size) {
  reserveLong(vector, size);
  makePages(vector.data() + vector.size(), (size - vector.size()) * sizeof(T));
}

template <class T>
std::vector<T> longVector(std::size_t size, T value = T()) {
  std::vector<T> vector;
  reserveExactly(vector, size);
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

/// Host memory as the kernels can read it. On a host that is no copy, and must not outlive it.
template <class Device, class T>
Array<const T, Device> seenFrom(const std::string& label, const T* host, std::size_t size) {
  if constexpr (runsOnHost<Device>) {
    return Array<const T, Device>(host, size);
  } else {
    const auto array = allocate<T, Device>(label, size);
    Kokkos::deep_copy(array, Array<const T, Kokkos::HostSpace>(host, size));
    return array;
  }
}

template <class Device, class T>
Array<const T, Device> seenFrom(const std::string& label, const std::vector<T>& host) {
  return seenFrom<Device>(label, host.data(), host.size());
}

/// The array itself if it lies in the memory of Device, and otherwise a copy there.
template <class Device, class View>
auto mirrorIn(const View& array) {
  using Memory = typename Device::memory_space;
  if constexpr (runsOnHost<Device> && !std::is_same_v<Memory, typename View::memory_space>) {
    const auto copy =
        allocate<typename View::non_const_value_type, Device>(array.label(), array.size());
    makePages(copy.data(), copy.size() * sizeof(*copy.data()));
    Kokkos::deep_copy(copy, array);
    return copy;
  } else {
    return Kokkos::create_mirror_view_and_copy(Memory(), array);
  }
}

/// Copies between an array and its mirror, unless they are one or are empty: a copy would fence.
template <class To, class From>
void transfer(const To& to, const From& from) {
  if (to.size() > 0 && to.data() != from.data()) Kokkos::deep_copy(to, from);
}

/// One entry, fetched to the host.
template <class View>
auto entryOf(const View& array, int index) {
  typename View::non_const_value_type entry{};
  Kokkos::deep_copy(entry, Kokkos::subview(array, index));
  return entry;
}

/// The bytes held by some arrays and vectors.
template <class... Containers>
std::size_t bytesOf(const Containers&... containers) {
  return (... + (containers.size() * sizeof(typename Containers::value_type)));
}

}  // namespace Bathmos::Details
