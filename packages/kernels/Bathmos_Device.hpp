#pragma once

// What Bathmos needs to know about the place where its kernels run.

#include <Kokkos_Core.hpp>

#ifdef BATHMOS_DEVICE_MODE
#include <Bathmos_MockDevice.hpp>
#endif

namespace Bathmos::Details {

#ifdef BATHMOS_DEVICE_MODE
template <class OfTpetra>
using DeviceFor = MockDevice;
#else
/// The Kokkos::Device of the methods. It is that of Tpetra, but in the tests' device mode.
template <class OfTpetra>
using DeviceFor = OfTpetra;
#endif

using DefaultDevice = DeviceFor<Kokkos::DefaultExecutionSpace::device_type>;

template <class Memory>
inline constexpr bool isMock = false;
#ifdef BATHMOS_DEVICE_MODE
template <>
inline constexpr bool isMock<MockSpace> = true;
#endif

template <class Device>
inline constexpr bool runsOnHost =
    Kokkos::SpaceAccessibility<typename Device::execution_space, Kokkos::HostSpace>::accessible &&
    !isMock<typename Device::memory_space>;

/// So many threads keep the memory of a GPU busy.
inline constexpr int fullWidth = 32768;

/// Returns when the device has finished what it was given. A host has always.
void waitForDevice();

/// The bytes that the device has free, or infinity if it does not tell.
double freeDeviceMemory();

}  // namespace Bathmos::Details
