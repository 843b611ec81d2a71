configure_file(bathmos_version.h.in bathmos_version.h)
bathmos_add_package(types
  USES bathmos_tpetra ${bathmos_method_targets}
  INSTALLED_HEADERS Bathmos_Types.hpp Bathmos_Version.hpp "${CMAKE_CURRENT_BINARY_DIR}/bathmos_version.h"
  SOURCES Bathmos_Types.cpp Bathmos_Version.cpp)
set_property(SOURCE Bathmos_Version.cpp PROPERTY COMPILE_DEFINITIONS
  BATHMOS_COMPILER="${CMAKE_CXX_COMPILER_ID}-${CMAKE_CXX_COMPILER_VERSION}"
  BATHMOS_BUILD_TYPE="$<CONFIG>" BATHMOS_IS_NATIVE="${BATHMOS_NATIVE}")

# The table of types, as C++.
file(CONFIGURE OUTPUT Bathmos_MethodList.hpp CONTENT "#pragma once
#define BATHMOS_FOR_EACH_METHOD(DO) ${bathmos_method_calls}
")
file(CONFIGURE OUTPUT Bathmos_ClassList.hpp CONTENT "#pragma once
#include <Bathmos_MethodList.hpp>
${bathmos_class_includes}")
target_include_directories(bathmos_types PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>")
