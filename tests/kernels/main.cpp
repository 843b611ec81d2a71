#include "../support/NoDevice.hpp"

#include <Kokkos_Core.hpp>

#include <gtest/gtest.h>

#include <cstdio>
#include <string_view>

/// With --space it only names the execution space.
int main(int argc, char** argv) {
  using Space = Kokkos::DefaultExecutionSpace;
  using namespace Bathmos::Testing;
  const bool onlyTheName = argc > 1 && std::string_view(argv[1]) == "--space";
  testing::InitGoogleTest(&argc, argv);
  if (lacksItsDevice()) {
    std::printf("Execution space: %s, but there is no device\n", Space::name());
    return onlyTheName ? 0 : skippedInCTest;
  }
  const Kokkos::ScopeGuard kokkos(argc, argv);
  std::printf("Execution space: %s, concurrency %d\n", Space::name(), Space().concurrency());
  return onlyTheName ? 0 : RUN_ALL_TESTS();
}
