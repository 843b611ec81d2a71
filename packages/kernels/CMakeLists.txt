bathmos_add_package(kernels
  USES Bathmos::kokkos
  INSTALLED_HEADERS Bathmos_Device.hpp
  KOKKOS_SOURCES
    Bathmos_Arrays.cpp
    Bathmos_BlasThreads.cpp
    Bathmos_BlockLayout.cpp
    Bathmos_CouplingPattern.cpp
    Bathmos_Device.cpp
    Bathmos_Sweep.cpp
    Bathmos_Threads.cpp)

if(BATHMOS_DEVICE_MODE)
  target_sources(bathmos_kernels PRIVATE mock/Bathmos_MockDevice.cpp)
  target_include_directories(bathmos_kernels PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/mock>")
endif()
