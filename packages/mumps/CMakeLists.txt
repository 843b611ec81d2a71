bathmos_add_package(mumps
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Mumps.hpp
  SOURCES Bathmos_MumpsCost.cpp Bathmos_MumpsMethod.cpp)
