bathmos_add_package(parameters
  USES bathmos_base
  INSTALLED_HEADERS Bathmos_ParameterTable.hpp
  SOURCES Bathmos_ForeignKeys.cpp Bathmos_ParameterTable.cpp)
