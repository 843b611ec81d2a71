# Compiler settings, and the functions that declare the project's targets.

include(CheckCXXCompilerFlag)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

set(bathmos_warnings -Wall -Wextra -Wshadow)
if(NOT CMAKE_CXX_COMPILER MATCHES nvcc) # the code that it hands to the host compiler is not ISO
  list(APPEND bathmos_warnings -Wpedantic)
endif()
if(BATHMOS_WERROR)
  list(APPEND bathmos_warnings -Werror)
endif()
set(bathmos_flags ${bathmos_warnings} -fopenmp-simd)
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

# bathmos_add_package(<name> [OF_THE_PROGRAM] USES <target>... [SOURCES ...] [TPETRA_SOURCES ...])
# A package sees the headers of those that it uses and no others, which keeps the layers apart.
function(bathmos_add_package name)
  cmake_parse_arguments(PARSE_ARGV 1 arg OF_THE_PROGRAM "" "USES;SOURCES;TPETRA_SOURCES")
  add_library(bathmos_${name} STATIC)
  bathmos_add_sources(bathmos_${name} SOURCES ${arg_SOURCES} TPETRA_SOURCES ${arg_TPETRA_SOURCES})
  target_include_directories(bathmos_${name} PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
  target_link_libraries(bathmos_${name} PUBLIC ${arg_USES})
  if(NOT arg_OF_THE_PROGRAM)
    bathmos_install_package(${name})
  endif()
endfunction()

function(bathmos_install_package name)
  if(NOT BATHMOS_INSTALL)
    return()
  endif()
  set(headers "${CMAKE_INSTALL_INCLUDEDIR}/bathmos")
  install(TARGETS bathmos_${name} EXPORT BathmosExports INCLUDES DESTINATION "${headers}")
  install(DIRECTORY ./ DESTINATION "${headers}" FILES_MATCHING PATTERN "*.hpp")
endfunction()

# bathmos_add_program(<target> USES <target>... [SOURCES ...] [TPETRA_SOURCES ...])
function(bathmos_add_program target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;SOURCES;TPETRA_SOURCES")
  add_executable(${target})
  bathmos_add_sources(${target} SOURCES ${arg_SOURCES} TPETRA_SOURCES ${arg_TPETRA_SOURCES})
  target_link_libraries(${target} PRIVATE ${arg_USES})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endfunction()
