bathmos_add_package(compose
  USES bathmos_structure
  SOURCES Bathmos_Split.cpp)
