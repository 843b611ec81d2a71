set(mumps_source Bathmos_WithoutMumps.cpp)
if(BATHMOS_WITH_MUMPS)
  find_path(MUMPS_INCLUDE_DIR dmumps_c.h HINTS ${bathmos_Trilinos_TPL_INCLUDE_DIRS})
  set(mumps_libraries)
  foreach(arithmetic s d c z)
    find_library(MUMPS_${arithmetic}_LIBRARY ${arithmetic}mumps HINTS ${bathmos_Trilinos_TPL_LIBRARY_DIRS})
    list(APPEND mumps_libraries "${MUMPS_${arithmetic}_LIBRARY}")
  endforeach()
  find_path(METIS_INCLUDE_DIR metis.h HINTS ${bathmos_Trilinos_TPL_INCLUDE_DIRS})
  find_library(METIS_LIBRARY metis HINTS ${bathmos_Trilinos_TPL_LIBRARY_DIRS})
  if(MUMPS_INCLUDE_DIR AND NOT mumps_libraries MATCHES NOTFOUND)
    set(mumps_source Bathmos_MumpsFactors.cpp)
  endif()
endif()

bathmos_add_package(factor
  USES bathmos_structure
  SOURCES
    Bathmos_BlockIlu.cpp
    Bathmos_BlockSolver.cpp
    Bathmos_DenseMatrix.cpp
    Bathmos_Dissection.cpp
    Bathmos_FillPattern.cpp
    Bathmos_FrontalSolver.cpp
    Bathmos_IncompleteLu.cpp
    Bathmos_MinimumDegree.cpp
    Bathmos_Supervariables.cpp
    ${mumps_source})

if(mumps_source STREQUAL Bathmos_MumpsFactors.cpp)
  target_include_directories(bathmos_factor SYSTEM PRIVATE "${MUMPS_INCLUDE_DIR}")
  target_link_libraries(bathmos_factor PRIVATE ${mumps_libraries})
  if(METIS_INCLUDE_DIR AND METIS_LIBRARY)
    set_source_files_properties(Bathmos_Dissection.cpp PROPERTIES COMPILE_DEFINITIONS BATHMOS_HAS_METIS)
    target_include_directories(bathmos_factor SYSTEM PRIVATE "${METIS_INCLUDE_DIR}")
    target_link_libraries(bathmos_factor PRIVATE "${METIS_LIBRARY}")
  endif()
endif()
