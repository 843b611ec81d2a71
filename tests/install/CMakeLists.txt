# The examples are built as an application would build them: against an installed Bathmos, in
# another place than the one that it was installed for.

set(prefix "${CMAKE_CURRENT_BINARY_DIR}/moved/usr")
set(releases 5e4b450 3faf26d)
foreach(release ${releases})
  file(ARCHIVE_EXTRACT INPUT "${CMAKE_CURRENT_SOURCE_DIR}/released-${release}.tar.gz"
    DESTINATION "${CMAKE_CURRENT_BINARY_DIR}/${release}")
endforeach()

add_test(NAME install.package COMMAND ${CMAKE_COMMAND} "-DBUILD=${PROJECT_BINARY_DIR}"
  "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DWORK=${CMAKE_CURRENT_BINARY_DIR}"
  -P "${CMAKE_CURRENT_SOURCE_DIR}/Install.cmake")
set_tests_properties(install.package PROPERTIES FIXTURES_SETUP installed LABELS install)

bathmos_add_mpi_test(install.program 2 install "${prefix}/${CMAKE_INSTALL_BINDIR}/bathmos" solve
  "${prefix}/${CMAKE_INSTALL_DATADIR}/bathmos/ParameterLists/mic-example-5-2.xml")
set_tests_properties(install.program PROPERTIES FIXTURES_REQUIRED installed)

set(build_options --build-generator "${CMAKE_GENERATOR}" --build-noclean --build-options
  "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}" "-DCMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}")
list(JOIN bathmos_warnings " " warnings)

include("${PROJECT_SOURCE_DIR}/examples/Names.cmake")

# Today's examples, and those of the releases with their lists, which must keep working as they are.
# The folders are laid out alike, so that ccache compiles an unchanged example once.
foreach(version current ${releases})
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${version}")
  set(built "")
  foreach(example ${examples})
    if(version STREQUAL current OR EXISTS "${folder}/examples/${example}.cpp")
      list(APPEND built ${example})
    endif()
  endforeach()
  if(NOT version STREQUAL current AND bathmos_Trilinos_VERSION VERSION_GREATER_EQUAL 17)
    list(REMOVE_ITEM built muelu_smoother) # it calls a function that MueLu has dropped
  endif()
  list(TRANSFORM built PREPEND "--build-target;" OUTPUT_VARIABLE targets)
  add_test(NAME install.${version} COMMAND ${CMAKE_CTEST_COMMAND}
    --build-and-test "${folder}/examples" "${folder}/build" ${targets} ${build_options}
    "-DCMAKE_PREFIX_PATH=${prefix}" "-DCMAKE_CXX_FLAGS=${warnings}")
  set_tests_properties(install.${version} PROPERTIES FIXTURES_REQUIRED installed
    FIXTURES_SETUP ${version} LABELS install PROCESSORS 2 ENVIRONMENT CMAKE_BUILD_PARALLEL_LEVEL=2
    TIMEOUT 1800)
  foreach(example ${built})
    bathmos_add_mpi_test(${version}.${example} 2 install "${folder}/build/${example}")
    set_tests_properties(${version}.${example} PROPERTIES
      FIXTURES_REQUIRED ${version} WORKING_DIRECTORY "${folder}/examples")
  endforeach()
endforeach()

foreach(release ${releases})
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${release}")
  file(GLOB_RECURSE lists RELATIVE "${folder}" "${folder}/ParameterLists/*.xml" "${folder}/saved/*ml")
  foreach(list ${lists})
    set(command "${prefix}/${CMAKE_INSTALL_BINDIR}/bathmos" solve "${folder}/${list}")
    if(list MATCHES stratimikos) # that layout names no system
      list(APPEND command --problem poisson2d:40)
    endif()
    get_filename_component(name "${list}" NAME)
    bathmos_add_mpi_test(${release}.${name} 2 install ${command})
    set_tests_properties(${release}.${name} PROPERTIES FIXTURES_REQUIRED installed)
  endforeach()
endforeach()

add_test(NAME example.saved-list COMMAND "${PROJECT_SOURCE_DIR}/tests/process/saved-list.sh"
  $<TARGET_FILE:bathmos_program> ${MPIEXEC_EXECUTABLE} "${CMAKE_CURRENT_BINARY_DIR}/current/build/swap")
set_tests_properties(example.saved-list PROPERTIES
  FIXTURES_REQUIRED current LABELS install PROCESSORS 2 ENVIRONMENT "${test_environment}")

if(BATHMOS_BUILD_C)
  add_test(NAME install.pkg-config COMMAND "${PROJECT_SOURCE_DIR}/tests/process/pkg-config.sh"
    "${prefix}/${CMAKE_INSTALL_BINDIR}/bathmos" ${MPIEXEC_EXECUTABLE} "${prefix}" "${CMAKE_INSTALL_LIBDIR}")
  set_tests_properties(install.pkg-config PROPERTIES
    FIXTURES_REQUIRED installed LABELS install PROCESSORS 2 ENVIRONMENT "${test_environment}")
endif()

# These build the library a second time: ctest -C Slow -R 'deb|fetch'
add_test(NAME install.deb CONFIGURATIONS Slow COMMAND "${PROJECT_SOURCE_DIR}/tests/process/deb.sh"
  $<TARGET_FILE:bathmos_program> ${MPIEXEC_EXECUTABLE} "${PROJECT_BINARY_DIR}")
add_test(NAME install.fetch CONFIGURATIONS Slow COMMAND ${CMAKE_COMMAND}
  "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DTrilinos_DIR=${Trilinos_DIR}"
  "-DLAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}" -P "${CMAKE_CURRENT_SOURCE_DIR}/Fetch.cmake")
set_tests_properties(install.deb install.fetch PROPERTIES
  LABELS install PROCESSORS 2 TIMEOUT 3600 ENVIRONMENT "${test_environment}")

# For the benchmark, and to give clang-tidy their compile commands.
add_subdirectory("${PROJECT_SOURCE_DIR}/examples" "${PROJECT_BINARY_DIR}/examples" EXCLUDE_FROM_ALL)
