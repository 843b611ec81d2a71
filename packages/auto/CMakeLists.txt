bathmos_add_package(auto
  USES bathmos_tpetra ${bathmos_method_targets}
  INSTALLED_HEADERS Bathmos_Factory.hpp Bathmos_Types.hpp
  SOURCES Bathmos_AutoMethod.cpp Bathmos_Choice.cpp Bathmos_Types.cpp
  TPETRA_SOURCES Bathmos_Factory.cpp)

# The table of types, as C++.
file(CONFIGURE OUTPUT Bathmos_MethodList.hpp CONTENT "#pragma once
#define BATHMOS_FOR_EACH_METHOD(DO) ${bathmos_method_calls}
#define BATHMOS_FOR_EACH_CLASS(DO) ${bathmos_class_calls}
")
file(CONFIGURE OUTPUT Bathmos_ClassList.hpp CONTENT "#pragma once
#include <Bathmos_MethodList.hpp>
${bathmos_class_includes}")
target_include_directories(bathmos_auto PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>")
target_include_directories(bathmos_auto_objects PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

# Without explicit instantiation in Trilinos this compiles all of Ifpack2, about which GCC warns.
set_source_files_properties(Bathmos_Factory.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
