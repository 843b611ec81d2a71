# The examples are built as an application would build them: against an installed Bathmos, in
# another place than the one that it was installed for.

set(prefix "${CMAKE_CURRENT_BINARY_DIR}/moved/usr")
set(examples_build "${CMAKE_CURRENT_BINARY_DIR}/examples")
find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
if(DPKG_SHLIBDEPS AND bathmos_Trilinos_INSTALL_DIR STREQUAL /usr)
  set(through_deb ON)
endif()

add_test(NAME install.package COMMAND ${CMAKE_COMMAND} "-DBUILD=${PROJECT_BINARY_DIR}"
  "-DWORK=${CMAKE_CURRENT_BINARY_DIR}" "-DTHROUGH_DEB=${through_deb}"
  -P "${CMAKE_CURRENT_SOURCE_DIR}/Install.cmake")
set_tests_properties(install.package PROPERTIES FIXTURES_SETUP installed LABELS install)

bathmos_add_mpi_test(install.program 2 install "${prefix}/${CMAKE_INSTALL_BINDIR}/bathmos" solve
  "${prefix}/${CMAKE_INSTALL_DATADIR}/bathmos/ParameterLists/mic-example-5-2.xml")
set_tests_properties(install.program PROPERTIES FIXTURES_REQUIRED installed)

set(build_options --build-generator "${CMAKE_GENERATOR}" --build-noclean --build-options
  "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}" "-DCMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}")
list(JOIN bathmos_warnings " " warnings)
add_test(NAME install.examples COMMAND ${CMAKE_CTEST_COMMAND}
  --build-and-test "${PROJECT_SOURCE_DIR}/examples" "${examples_build}" ${build_options}
  "-DCMAKE_PREFIX_PATH=${prefix}" "-DCMAKE_CXX_FLAGS=${warnings}")
set_tests_properties(install.examples PROPERTIES FIXTURES_REQUIRED installed FIXTURES_SETUP examples
  LABELS install PROCESSORS 2 ENVIRONMENT CMAKE_BUILD_PARALLEL_LEVEL=2 TIMEOUT 1800)

include("${PROJECT_SOURCE_DIR}/examples/Names.cmake")
foreach(example ${examples})
  bathmos_add_mpi_test(example.${example} 2 install "${examples_build}/${example}")
  set_tests_properties(example.${example} PROPERTIES
    FIXTURES_REQUIRED examples WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/examples")
endforeach()

add_test(NAME example.saved-list COMMAND "${PROJECT_SOURCE_DIR}/tests/process/saved-list.sh"
  $<TARGET_FILE:bathmos_program> ${MPIEXEC_EXECUTABLE} "${examples_build}/swap")
set_tests_properties(example.saved-list PROPERTIES
  FIXTURES_REQUIRED examples LABELS install PROCESSORS 2 ENVIRONMENT "${test_environment}")

# This one builds the library a second time, from the last commit: ctest -C Slow -R fetch
add_test(NAME install.fetch CONFIGURATIONS Slow COMMAND ${CMAKE_COMMAND}
  "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DTrilinos_DIR=${Trilinos_DIR}"
  "-DLAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}" -P "${CMAKE_CURRENT_SOURCE_DIR}/Fetch.cmake")
set_tests_properties(install.fetch PROPERTIES
  LABELS install PROCESSORS 2 TIMEOUT 3600 ENVIRONMENT "${test_environment}")

# Never built here: it gives clang-tidy the examples' compile commands.
if(CMAKE_EXPORT_COMPILE_COMMANDS)
  add_subdirectory("${PROJECT_SOURCE_DIR}/examples" for-tools EXCLUDE_FROM_ALL)
endif()
