bathmos_add_package(direct
  USES bathmos_method
  SOURCES Bathmos_DirectMethod.cpp)
