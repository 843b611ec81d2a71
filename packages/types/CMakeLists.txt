bathmos_add_package(types
  USES bathmos_tpetra ${bathmos_method_targets}
  INSTALLED_HEADERS Bathmos_Types.hpp
  SOURCES Bathmos_Types.cpp)

# The table of types, as C++.
file(CONFIGURE OUTPUT Bathmos_MethodList.hpp CONTENT "#pragma once
#define BATHMOS_FOR_EACH_METHOD(DO) ${bathmos_method_calls}
")
file(CONFIGURE OUTPUT Bathmos_ClassList.hpp CONTENT "#pragma once
#include <Bathmos_MethodList.hpp>
${bathmos_class_includes}")
target_include_directories(bathmos_types PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>")
