cmake_minimum_required(VERSION 3.20)
project(Bathmos VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Preconditioners for sparse linear systems, built on Trilinos")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(BATHMOS_BUILD_PROGRAM "Build the bathmos program" ${is_top_level})
option(BATHMOS_BUILD_TESTS "Build the tests and the benchmark" ${is_top_level})
option(BATHMOS_INSTALL "Make the rules for cmake --install and CPack" ${is_top_level})
option(BATHMOS_KERNELS_ONLY "Build the kernels and their tests on Kokkos, without Trilinos" OFF)
option(BATHMOS_NATIVE "Use the vector instructions of the building machine" ON)
option(BATHMOS_WITH_MUMPS "Use MUMPS, if it is found, for capacitance systems and direct solves" ON)
option(BATHMOS_WERROR "Treat compiler warnings as errors" OFF)

if(is_top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/BathmosTargets.cmake)

if(BATHMOS_KERNELS_ONLY)
  set(BATHMOS_INSTALL OFF)
  include(cmake/BathmosKokkosAlone.cmake)
  add_subdirectory(packages/kernels)
  enable_testing()
  add_subdirectory(tests/kernels)
  return()
endif()

include(cmake/BathmosTrilinos.cmake)
bathmos_precompile_tpetra()
foreach(package kernels core stair lob mic iulbf multisplitting solver adapters)
  add_subdirectory(packages/${package})
endforeach()

add_library(bathmos INTERFACE)
add_library(Bathmos::bathmos ALIAS bathmos)
target_link_libraries(bathmos INTERFACE bathmos_adapters)

if(BATHMOS_BUILD_PROGRAM)
  find_package(fmt REQUIRED)
  foreach(package io gallery driver)
    add_subdirectory(packages/${package})
  endforeach()
endif()

if(BATHMOS_INSTALL)
  include(cmake/BathmosInstall.cmake)
endif()

if(BATHMOS_BUILD_PROGRAM AND BATHMOS_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
