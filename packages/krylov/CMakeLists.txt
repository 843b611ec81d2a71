bathmos_add_package(krylov
  USES bathmos_auto
  INSTALLED_HEADERS Bathmos_Solve.hpp Bathmos_SolveResult.hpp
  SOURCES
    Bathmos_History.cpp
    Bathmos_Ladder.cpp
    Bathmos_RowWeights.cpp
    Bathmos_SolveRequest.cpp
  TPETRA_SOURCES Bathmos_Krylov.cpp Bathmos_Setup.cpp Bathmos_Solve.cpp)
