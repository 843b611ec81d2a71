bathmos_add_package(schwarz
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Schwarz.hpp
  SOURCES Bathmos_Halving.cpp Bathmos_SchwarzMethod.cpp)
