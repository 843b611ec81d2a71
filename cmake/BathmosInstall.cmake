# The installed CMake package, and the Debian package that CPack makes of it.

include(CMakePackageConfigHelpers)

set(config_folder "${CMAKE_INSTALL_LIBDIR}/cmake/Bathmos")
set(lists_folder "${CMAKE_INSTALL_DATADIR}/bathmos/ParameterLists")

install(TARGETS bathmos EXPORT BathmosExports)
install(EXPORT BathmosExports NAMESPACE Bathmos:: DESTINATION "${config_folder}")
configure_package_config_file(cmake/BathmosConfig.cmake.in BathmosConfig.cmake
  INSTALL_DESTINATION "${config_folder}" PATH_VARS lists_folder)
write_basic_package_version_file(BathmosConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/BathmosTrilinos.cmake "${PROJECT_BINARY_DIR}/BathmosConfig.cmake"
  "${PROJECT_BINARY_DIR}/BathmosConfigVersion.cmake" DESTINATION "${config_folder}")
install(DIRECTORY ParameterLists examples DESTINATION "${CMAKE_INSTALL_DATADIR}/bathmos")
install(FILES CHANGELOG.md LICENSE README.md DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/bathmos")
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/bathmos")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME bathmos)
set(CPACK_PACKAGE_CONTACT "The Bathmos project" CACHE STRING "The maintainer of the package")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "trilinos-all-dev, libptscotch-dev, libopenblas-dev, libopenmpi-dev, openmpi-bin")

# A package goes to other processors, so CPack makes it from a build of its own.
if(BATHMOS_NATIVE)
  set(portable "${PROJECT_BINARY_DIR}/portable")
  cmake_host_system_information(RESULT cores QUERY NUMBER_OF_PHYSICAL_CORES)
  set(configure "\"${CMAKE_COMMAND}\" -S \"${PROJECT_SOURCE_DIR}\" -B \"${portable}\" -G \"${CMAKE_GENERATOR}\"")
  foreach(name CMAKE_BUILD_TYPE CMAKE_CXX_COMPILER CMAKE_CXX_COMPILER_LAUNCHER Trilinos_DIR
      BATHMOS_BUILD_PROGRAM BATHMOS_WITH_MUMPS)
    string(APPEND configure " \"-D${name}=${${name}}\"")
  endforeach()
  set(CPACK_INSTALL_COMMANDS "${configure} -DBATHMOS_NATIVE=OFF -DBATHMOS_BUILD_TESTS=OFF"
    "\"${CMAKE_COMMAND}\" --build \"${portable}\" --parallel ${cores}")
  set(CPACK_INSTALL_CMAKE_PROJECTS "${portable};Bathmos;ALL;/")
endif()
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
