bathmos_add_program(bathmos-bench
  USES bathmos_solve bathmos_gallery nlohmann_json::nlohmann_json
  TPETRA_SOURCES
    Application.cpp Bandwidth.cpp Case.cpp Collection.cpp Comparison.cpp CuSparse.cpp Libraries.cpp
    Peers.cpp Reading.cpp Scaling.cpp Sequences.cpp Traffic.cpp main.cpp)
set_target_properties(bathmos-bench PROPERTIES EXCLUDE_FROM_ALL ON)

if(Bathmos_HAS_MUELU)
  target_sources(bathmos-bench_objects PRIVATE MueLu.cpp)
  bathmos_link(bathmos-bench PRIVATE Bathmos::trilinos_adapters)
  set_property(SOURCE Application.cpp Comparison.cpp APPEND PROPERTY COMPILE_DEFINITIONS BATHMOS_BENCH_MUELU)
endif()

if(bathmos_nvcc)
  find_package(CUDAToolkit REQUIRED)
  target_link_libraries(bathmos-bench PRIVATE CUDA::cusparse)
endif()

find_path(HYPRE_INCLUDE_DIR HYPRE_parcsr_ls.h PATH_SUFFIXES hypre)
find_library(HYPRE_LIBRARY HYPRE)
if(HYPRE_INCLUDE_DIR AND HYPRE_LIBRARY)
  target_sources(bathmos-bench_objects PRIVATE BoomerAmg.cpp)
  target_include_directories(bathmos-bench_objects SYSTEM PRIVATE "${HYPRE_INCLUDE_DIR}")
  target_link_libraries(bathmos-bench PRIVATE "${HYPRE_LIBRARY}")
  set_property(SOURCE Comparison.cpp Sequences.cpp APPEND PROPERTY COMPILE_DEFINITIONS BATHMOS_BENCH_HYPRE)
endif()

find_path(AMGCL_INCLUDE_DIR amgcl/amg.hpp)
if(AMGCL_INCLUDE_DIR)
  find_package(OpenMP REQUIRED COMPONENTS CXX)
  bathmos_add_program(bathmos-amgcl
    USES OpenMP::OpenMP_CXX nlohmann_json::nlohmann_json bathmos_base
    KOKKOS_SOURCES Amgcl.cpp)
  target_include_directories(bathmos-amgcl SYSTEM PRIVATE "${AMGCL_INCLUDE_DIR}")
  target_compile_definitions(bathmos-amgcl PRIVATE AMGCL_NO_BOOST)
  set_target_properties(bathmos-amgcl PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
