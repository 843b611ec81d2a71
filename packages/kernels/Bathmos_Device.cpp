#include <Bathmos_Device.hpp>

#include <Bathmos_Threads.hpp>

#include <cmath>

namespace Bathmos::Details {

void waitForDevice() {
  if (runsOnHost<DefaultDevice> || !Kokkos::is_initialized() || isInShare()) return;
  Kokkos::Profiling::markEvent("Bathmos::fence");  // Kokkos 3.4 tells its tools of no fence
  Kokkos::fence();
}

double freeDeviceMemory() {
  [[maybe_unused]] std::size_t free = 0;
  [[maybe_unused]] std::size_t total = 0;
#if defined(BATHMOS_DEVICE_MODE)
  return static_cast<double>(MockMemory::freeBytes());
#elif defined(KOKKOS_ENABLE_CUDA)
  return cudaMemGetInfo(&free, &total) == cudaSuccess ? static_cast<double>(free) : HUGE_VAL;
#elif defined(KOKKOS_ENABLE_HIP)
  return hipMemGetInfo(&free, &total) == hipSuccess ? static_cast<double>(free) : HUGE_VAL;
#else
  return HUGE_VAL;
#endif
}

}  // namespace Bathmos::Details
