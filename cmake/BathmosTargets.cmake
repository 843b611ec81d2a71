# Compiler settings, and the functions that declare the project's targets.

include(CheckCXXCompilerFlag)
include(CheckCXXSymbolExists)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

check_cxx_symbol_exists(__NVCC__ "" bathmos_nvcc)

set(bathmos_warnings -Wall -Wextra -Wshadow)
if(NOT bathmos_nvcc) # the code that it hands to the host compiler is not ISO
  list(APPEND bathmos_warnings -Wpedantic)
endif()
if(BATHMOS_WERROR)
  list(APPEND bathmos_warnings -Werror)
endif()
set(bathmos_flags ${bathmos_warnings} -fopenmp-simd)
if(bathmos_nvcc)
  list(APPEND bathmos_flags -expt-extended-lambda -expt-relaxed-constexpr)
  set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
endif()
if(BATHMOS_DEVICE_MODE)
  list(APPEND bathmos_flags -DBATHMOS_DEVICE_MODE)
endif()
if(BATHMOS_NATIVE)
  check_cxx_compiler_flag(-march=native BATHMOS_HAS_MARCH_NATIVE)
  if(BATHMOS_HAS_MARCH_NATIVE)
    list(APPEND bathmos_flags -march=native)
  endif()
endif()

function(bathmos_use_flags target)
  target_compile_options(${target} PRIVATE ${bathmos_flags})
endfunction()

# bathmos_precompile(<name> <headers>...) makes the precompiled header bathmos_with_<name>.
function(bathmos_precompile name)
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/precompiled.cpp" CONTENT "")
  add_library(bathmos_with_${name} OBJECT EXCLUDE_FROM_ALL "${PROJECT_BINARY_DIR}/precompiled.cpp")
  target_link_libraries(bathmos_with_${name} PRIVATE Bathmos::trilinos)
  target_precompile_headers(bathmos_with_${name} PRIVATE ${ARGN})
  bathmos_use_flags(bathmos_with_${name})
endfunction()

set(bathmos_plain_headers <Kokkos_Core.hpp> <Teuchos_CommHelpers.hpp> <Teuchos_ParameterList.hpp>
  <complex> <deque> <filesystem> <functional> <numeric> <optional>)
set(bathmos_tpetra_headers ${bathmos_plain_headers} <Tpetra_CrsMatrix.hpp> <Tpetra_MultiVector.hpp>
  <Tpetra_Vector.hpp> <Ifpack2_Preconditioner.hpp>)

function(bathmos_use_precompiled target name)
  if(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_precompile_headers(${target} REUSE_FROM bathmos_with_${name})
    # The header was compiled with -fPIC, and CMake would give programs -fPIE.
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
    target_compile_options(${target} PRIVATE -fPIC)
  endif()
endfunction()

# The kinds of sources, by what they may include. Each but the first has a precompiled header.
set(bathmos_kinds KOKKOS_SOURCES SOURCES TPETRA_SOURCES TEST_SOURCES)

# Adds the sources that its caller has parsed. A target takes only one precompiled header, so those
# with Tpetra are objects of their own.
function(bathmos_add_sources target)
  target_sources(${target} PRIVATE ${arg_KOKKOS_SOURCES} ${arg_SOURCES} ${arg_TEST_SOURCES})
  bathmos_use_flags(${target})
  if(arg_TEST_SOURCES)
    bathmos_use_precompiled(${target} tests)
  elseif(arg_SOURCES)
    bathmos_use_precompiled(${target} kokkos)
  endif()
  if(arg_TPETRA_SOURCES)
    add_library(${target}_objects OBJECT EXCLUDE_FROM_ALL ${arg_TPETRA_SOURCES})
    target_include_directories(${target}_objects PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
    bathmos_use_flags(${target}_objects)
    bathmos_use_precompiled(${target}_objects tpetra)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_objects>)
  endif()
endfunction()

# bathmos_link(<target> <scope> <library>...), also for its sources with Tpetra.
function(bathmos_link target scope)
  target_link_libraries(${target} ${scope} ${ARGN})
  if(TARGET ${target}_objects)
    target_link_libraries(${target}_objects PRIVATE ${ARGN})
  endif()
endfunction()

# bathmos_add_package(<name> [NOT_INSTALLED] USES <target>... [INSTALLED_HEADERS ...] [<kind> <source>...]...)
# A package sees the headers of those that it uses and no others, which keeps the layers apart. Only
# the public headers are installed, and those that they include.
function(bathmos_add_package name)
  cmake_parse_arguments(PARSE_ARGV 1 arg NOT_INSTALLED "" "USES;INSTALLED_HEADERS;${bathmos_kinds}")
  if(arg_KOKKOS_SOURCES OR arg_SOURCES OR arg_TPETRA_SOURCES)
    set(scope PUBLIC)
    add_library(bathmos_${name} STATIC)
    bathmos_add_sources(bathmos_${name})
  else()
    set(scope INTERFACE)
    add_library(bathmos_${name} INTERFACE)
  endif()
  target_include_directories(bathmos_${name} ${scope} "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
  bathmos_link(bathmos_${name} ${scope} ${arg_USES})
  foreach(target bathmos_${name} bathmos_${name}_objects)
    if(BATHMOS_UNITY_BUILD AND TARGET ${target} AND scope STREQUAL PUBLIC AND NOT arg_NOT_INSTALLED)
      set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
        UNITY_BUILD_CODE_AFTER_INCLUDE "#undef BATHMOS_INSTANTIATE")
      target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    endif()
  endforeach()
  if(BATHMOS_INSTALL AND NOT arg_NOT_INSTALLED)
    set(headers "${CMAKE_INSTALL_INCLUDEDIR}/bathmos")
    install(TARGETS bathmos_${name} EXPORT BathmosExports INCLUDES DESTINATION "${headers}")
    install(FILES ${arg_INSTALLED_HEADERS} DESTINATION "${headers}")
  endif()
endfunction()

# bathmos_method(<folder> <public class>) is a line of packages/Methods.cmake.
macro(bathmos_method folder class)
  add_subdirectory(packages/${folder})
  list(APPEND bathmos_method_targets bathmos_${folder})
  string(APPEND bathmos_method_calls "DO(${folder}, ${class}) ")
  string(APPEND bathmos_class_includes "#include <Bathmos_${class}.hpp>\n")
endmacro()

# bathmos_add_program(<target> USES <target>... [<kind> <source>...]...)
function(bathmos_add_program target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;${bathmos_kinds}")
  add_executable(${target})
  bathmos_add_sources(${target})
  bathmos_link(${target} PRIVATE ${arg_USES})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endfunction()
