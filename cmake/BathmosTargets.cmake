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

# One precompiled header serves every source file that includes Tpetra.
function(bathmos_precompile_tpetra)
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/precompiled.cpp" CONTENT "")
  add_library(bathmos_precompiled OBJECT "${PROJECT_BINARY_DIR}/precompiled.cpp")
  target_link_libraries(bathmos_precompiled PRIVATE Bathmos::trilinos)
  target_precompile_headers(bathmos_precompiled PRIVATE
    <Tpetra_CrsMatrix.hpp> <Tpetra_MultiVector.hpp> <Tpetra_Vector.hpp> <Ifpack2_Preconditioner.hpp>
    <Teuchos_CommHelpers.hpp> <Teuchos_ParameterList.hpp> <filesystem> <functional> <optional>)
  bathmos_use_flags(bathmos_precompiled)
endfunction()

# bathmos_add_sources(<target> [SOURCES ...] [TPETRA_SOURCES ...])
function(bathmos_add_sources target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;TPETRA_SOURCES")
  target_sources(${target} PRIVATE ${arg_SOURCES} ${arg_TPETRA_SOURCES})
  bathmos_use_flags(${target})
  if(arg_TPETRA_SOURCES AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_precompile_headers(${target} REUSE_FROM bathmos_precompiled)
    set_source_files_properties(${arg_SOURCES} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
    # The header was compiled with -fPIC, and CMake would give programs -fPIE.
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
    target_compile_options(${target} PRIVATE -fPIC)
  endif()
endfunction()

# bathmos_add_package(<name> [OF_THE_PROGRAM] USES <target>... [INSTALLED_HEADERS ...] [SOURCES ...]
#                     [TPETRA_SOURCES ...])
# A package sees the headers of those that it uses and no others, which keeps the layers apart. Only
# the public headers are installed, and those that they include.
function(bathmos_add_package name)
  cmake_parse_arguments(PARSE_ARGV 1 arg OF_THE_PROGRAM "" "USES;INSTALLED_HEADERS;SOURCES;TPETRA_SOURCES")
  if(arg_SOURCES OR arg_TPETRA_SOURCES)
    set(scope PUBLIC)
    add_library(bathmos_${name} STATIC)
    bathmos_add_sources(bathmos_${name} SOURCES ${arg_SOURCES} TPETRA_SOURCES ${arg_TPETRA_SOURCES})
  else()
    set(scope INTERFACE)
    add_library(bathmos_${name} INTERFACE)
  endif()
  target_include_directories(bathmos_${name} ${scope} "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
  target_link_libraries(bathmos_${name} ${scope} ${arg_USES})
  if(BATHMOS_INSTALL AND NOT arg_OF_THE_PROGRAM)
    set(headers "${CMAKE_INSTALL_INCLUDEDIR}/bathmos")
    install(TARGETS bathmos_${name} EXPORT BathmosExports INCLUDES DESTINATION "${headers}")
    install(FILES ${arg_INSTALLED_HEADERS} DESTINATION "${headers}")
  endif()
endfunction()

# bathmos_method(<folder> [<public class>]) is a line of packages/Methods.cmake.
macro(bathmos_method folder)
  add_subdirectory(packages/${folder})
  list(APPEND bathmos_method_targets bathmos_${folder})
  string(APPEND bathmos_method_calls "DO(${folder}) ")
  foreach(class ${ARGN})
    string(APPEND bathmos_class_calls "DO(${folder}, ${class}) ")
    string(APPEND bathmos_class_includes "#include <Bathmos_${class}.hpp>\n")
  endforeach()
endmacro()

# bathmos_add_program(<target> USES <target>... [SOURCES ...] [TPETRA_SOURCES ...])
function(bathmos_add_program target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;SOURCES;TPETRA_SOURCES")
  add_executable(${target})
  bathmos_add_sources(${target} SOURCES ${arg_SOURCES} TPETRA_SOURCES ${arg_TPETRA_SOURCES})
  target_link_libraries(${target} PRIVATE ${arg_USES})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endfunction()
