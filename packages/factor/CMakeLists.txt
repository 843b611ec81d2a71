set(mumps_source Bathmos_WithoutMumps.cpp)
if(BATHMOS_WITH_MUMPS)
  find_path(MUMPS_INCLUDE_DIR dmumps_c.h HINTS ${bathmos_Trilinos_TPL_INCLUDE_DIRS})
  find_library(MUMPS_LIBRARY dmumps HINTS ${bathmos_Trilinos_TPL_LIBRARY_DIRS})
  find_library(MUMPS_COMPLEX_LIBRARY zmumps HINTS ${bathmos_Trilinos_TPL_LIBRARY_DIRS})
  if(MUMPS_INCLUDE_DIR AND MUMPS_LIBRARY AND MUMPS_COMPLEX_LIBRARY)
    set(mumps_source Bathmos_Mumps.cpp)
  endif()
endif()

bathmos_add_package(factor
  USES bathmos_structure
  SOURCES
    Bathmos_BlockSolver.cpp
    Bathmos_DenseMatrix.cpp
    Bathmos_FrontalSolver.cpp
    Bathmos_IncompleteLu.cpp
    Bathmos_MinimumDegree.cpp
    ${mumps_source})

if(mumps_source STREQUAL Bathmos_Mumps.cpp)
  target_include_directories(bathmos_factor SYSTEM PRIVATE "${MUMPS_INCLUDE_DIR}")
  target_link_libraries(bathmos_factor PRIVATE "${MUMPS_LIBRARY}" "${MUMPS_COMPLEX_LIBRARY}")
endif()
