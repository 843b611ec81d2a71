set(mumps_source Bathmos_WithoutMumps.cpp)
if(BATHMOS_WITH_MUMPS)
  find_path(MUMPS_INCLUDE_DIR dmumps_c.h HINTS ${bathmos_Trilinos_TPL_INCLUDE_DIRS})
  find_library(MUMPS_LIBRARY dmumps HINTS ${bathmos_Trilinos_TPL_LIBRARY_DIRS})
  if(MUMPS_INCLUDE_DIR AND MUMPS_LIBRARY)
    set(mumps_source Bathmos_MumpsSystem.cpp)
  endif()
endif()

bathmos_add_package(core
  USES bathmos_kernels Bathmos::trilinos
  SOURCES
    Bathmos_Aggregation.cpp
    Bathmos_BandOrdering.cpp
    Bathmos_BlockSolver.cpp
    Bathmos_Capacitance.cpp
    Bathmos_Collectives.cpp
    Bathmos_Colouring.cpp
    Bathmos_DenseMatrix.cpp
    Bathmos_FrontalSolver.cpp
    Bathmos_Grid.cpp
    Bathmos_IncompleteLu.cpp
    Bathmos_Lines.cpp
    Bathmos_Memory.cpp
    Bathmos_MinimumDegree.cpp
    Bathmos_Numbers.cpp
    Bathmos_ParameterTable.cpp
    Bathmos_Progress.cpp
    Bathmos_Remainder.cpp
    Bathmos_SecondLevel.cpp
    Bathmos_SharedSystem.cpp
    Bathmos_Spectrum.cpp
    Bathmos_Strips.cpp
    Bathmos_Symmetry.cpp
    Bathmos_Text.cpp
    Bathmos_TimeLimit.cpp
    Bathmos_Woodbury.cpp
    ${mumps_source}
  TPETRA_SOURCES
    Bathmos_LifeCycle.cpp
    Bathmos_Mail.cpp
    Bathmos_Preconditioner.cpp
    Bathmos_RowMaps.cpp
    Bathmos_TpetraBridge.cpp
    Bathmos_TpetraCopies.cpp)

if(mumps_source STREQUAL Bathmos_MumpsSystem.cpp)
  target_include_directories(bathmos_core SYSTEM PRIVATE "${MUMPS_INCLUDE_DIR}")
  target_link_libraries(bathmos_core PRIVATE "${MUMPS_LIBRARY}")
endif()
