bathmos_add_package(waves
  USES bathmos_multilevel
  SOURCES Bathmos_SmoothBasis.cpp Bathmos_WavesMethod.cpp)
