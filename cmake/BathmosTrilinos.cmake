# Finds Trilinos and wraps it in two targets: bathmos_kokkos for code that must see neither Tpetra
# nor MPI, and bathmos_trilinos for the rest.

find_package(Trilinos REQUIRED COMPONENTS Ifpack2 Belos Tpetra Teuchos KokkosKernels Kokkos)
if(Trilinos_VERSION VERSION_LESS 13.2)
  message(FATAL_ERROR "Bathmos needs Trilinos 13.2 or later, and found ${Trilinos_VERSION}")
endif()
message(STATUS "Trilinos ${Trilinos_VERSION}: ${Trilinos_DIR}")

# Trilinos assumes its own MPI compiler wrapper. Asking that wrapper for its flags lets any
# compiler build Bathmos, against the same MPI.
if(NOT MPI_CXX_COMPILER AND Trilinos_CXX_COMPILER MATCHES "mpi[^/]*$")
  set(MPI_CXX_COMPILER "${Trilinos_CXX_COMPILER}" CACHE FILEPATH "MPI compiler wrapper")
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

add_library(bathmos_kokkos INTERFACE)
target_compile_features(bathmos_kokkos INTERFACE cxx_std_17)
if(TARGET Kokkos::kokkos AND Trilinos_VERSION VERSION_GREATER_EQUAL 14)
  target_link_libraries(bathmos_kokkos INTERFACE Kokkos::kokkos)
else()
  target_include_directories(bathmos_kokkos SYSTEM INTERFACE ${Trilinos_INCLUDE_DIRS})
  target_link_libraries(bathmos_kokkos INTERFACE ${Kokkos_LIBRARIES} ${Kokkos_TPL_LIBRARIES})
endif()
if(Trilinos_CXX_COMPILER_FLAGS MATCHES "openmp")
  find_package(OpenMP REQUIRED COMPONENTS CXX)
  target_link_libraries(bathmos_kokkos INTERFACE OpenMP::OpenMP_CXX)
endif()

add_library(bathmos_trilinos INTERFACE)
target_link_libraries(bathmos_trilinos INTERFACE bathmos_kokkos MPI::MPI_CXX)
if(TARGET Trilinos::all_selected_libs)
  target_link_libraries(bathmos_trilinos INTERFACE Trilinos::all_selected_libs)
else()
  target_include_directories(bathmos_trilinos SYSTEM INTERFACE
    ${Trilinos_INCLUDE_DIRS} ${Trilinos_TPL_INCLUDE_DIRS})
  target_link_libraries(bathmos_trilinos INTERFACE ${Trilinos_LIBRARIES} ${Trilinos_TPL_LIBRARIES})
endif()
