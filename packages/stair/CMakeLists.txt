bathmos_add_package(stair
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Stair.hpp
  SOURCES
    Bathmos_BandSplitting.cpp
    Bathmos_ExplicitSplitting.cpp
    Bathmos_StairIteration.cpp
    Bathmos_StairMethod.cpp
    Bathmos_StairOptions.cpp
    Bathmos_StairPhases.cpp
    Bathmos_StairPolynomial.cpp)
