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
install(FILES LICENSE README.md DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/bathmos")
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
include(CPack)
