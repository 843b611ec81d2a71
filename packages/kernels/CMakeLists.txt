bathmos_add_package(kernels
  USES Bathmos::kokkos
  SOURCES Bathmos_Arrays.cpp Bathmos_BlockLayout.cpp Bathmos_CouplingPattern.cpp Bathmos_Sweep.cpp)
