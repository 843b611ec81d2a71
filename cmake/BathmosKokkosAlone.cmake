# Bathmos::kokkos from a Kokkos that was installed without Trilinos. It serves the kernels alone.

find_package(Kokkos REQUIRED)
add_library(Bathmos::kokkos INTERFACE IMPORTED GLOBAL)
target_compile_features(Bathmos::kokkos INTERFACE cxx_std_17)
target_link_libraries(Bathmos::kokkos INTERFACE Kokkos::kokkos)
