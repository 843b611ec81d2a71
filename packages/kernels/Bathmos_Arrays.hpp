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

/// An array whose entries are not initialised.
template <class T, class Device>
Array<T, Device> allocate(const std::string& label, std::size_t size) {
  Array<T, Device> array(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), size);
  if constexpr (runsOnHost<Device>) preferHugePages(array.data(), size * sizeof(T));
  return array;
}

/// A host vector, filled with `value`, under the same advice.
template <class T>
std::vector<T> longVector(std::size_t size, T value = T()) {
  std::vector<T> vector;
  vector.reserve(size);
  preferHugePages(vector.data(), size * sizeof(T));
  vector.assign(size, value);
  return vector;
}

template <class Device, class T>
Array<T, Device> toDevice(const std::string& label, const std::vector<T>& host) {
  auto array = allocate<T, Device>(label, host.size());
  Kokkos::deep_copy(array, Array<const T, Kokkos::HostSpace>(host.data(), host.size()));
  return array;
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

template <class Container>
int sizeOf(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace Bathmos::Details
