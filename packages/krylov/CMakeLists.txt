bathmos_add_package(krylov
  USES bathmos_auto
  INSTALLED_HEADERS Bathmos_Solve.hpp Bathmos_SolveResult.hpp Bathmos_Solver.hpp
  KOKKOS_SOURCES Bathmos_NullBasis.cpp
  SOURCES
    Bathmos_ErrorEstimate.cpp
    Bathmos_ErrorGauge.cpp
    Bathmos_History.cpp
    Bathmos_Ladder.cpp
    Bathmos_ReusePolicy.cpp
    Bathmos_RowWeights.cpp
    Bathmos_SolveRequest.cpp
  TPETRA_SOURCES Bathmos_CommonSolvers.cpp Bathmos_Krylov.cpp Bathmos_Setup.cpp Bathmos_Solver.cpp)
