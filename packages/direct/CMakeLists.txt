bathmos_add_package(direct
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Direct.hpp
  SOURCES Bathmos_DirectCost.cpp Bathmos_DirectMethod.cpp)
