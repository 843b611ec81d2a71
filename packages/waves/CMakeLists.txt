bathmos_add_package(waves
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Waves.hpp
  SOURCES Bathmos_SmoothBasis.cpp Bathmos_WavesMethod.cpp)
