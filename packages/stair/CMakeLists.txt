bathmos_add_package(stair
  USES bathmos_core
  SOURCES
    Bathmos_BandSplitting.cpp
    Bathmos_StairIteration.cpp
    Bathmos_StairOptions.cpp
    Bathmos_StairPhases.cpp
    Bathmos_StairPolynomial.cpp
  TPETRA_SOURCES
    Bathmos_ExplicitSplitting.cpp
    Bathmos_Stair.cpp)
