#pragma once

#include <Kokkos_Core.hpp>

namespace Bathmos::Testing {

inline constexpr int skippedInCTest = 77;

/// Whether this was built for a GPU, and the machine has none. Kokkos would abort.
inline bool lacksItsDevice() {
#ifdef KOKKOS_ENABLE_CUDA
  int count = 0;
  return cudaGetDeviceCount(&count) != cudaSuccess || count == 0;
#else
  return false;
#endif
}

}  // namespace Bathmos::Testing
