bathmos_add_package(solver
  USES bathmos_stair bathmos_lob bathmos_mic bathmos_iulbf bathmos_multisplitting
  SOURCES
    Bathmos_BelosLog.cpp
    Bathmos_Choice.cpp
    Bathmos_Ladder.cpp
    Bathmos_SolveRequest.cpp
    Bathmos_Traits.cpp
  TPETRA_SOURCES
    Bathmos_Auto.cpp
    Bathmos_Factory.cpp
    Bathmos_Krylov.cpp
    Bathmos_Setup.cpp
    Bathmos_Solve.cpp)
