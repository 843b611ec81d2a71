# Leaves the build in BUILD installed under WORK/moved/usr, by way of the .deb if THROUGH_DEB is set,
# and a copy of the examples in WORK/current.

function(run)
  execute_process(COMMAND ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(COPY "${SOURCE}/examples" DESTINATION "${WORK}/current")
file(REMOVE_RECURSE "${WORK}/first" "${WORK}/moved")
if(NOT THROUGH_DEB)
  run("${CMAKE_COMMAND}" --install "${BUILD}" --prefix "${WORK}/first/usr")
  file(RENAME "${WORK}/first" "${WORK}/moved")
  return()
endif()

run("${CMAKE_CPACK_COMMAND}" --config "${BUILD}/CPackConfig.cmake" -B "${WORK}/first")
file(GLOB deb "${WORK}/first/*.deb")
run(dpkg-deb --extract "${deb}" "${WORK}/moved")
execute_process(COMMAND dpkg-deb --field "${deb}" Depends OUTPUT_VARIABLE depends)
if(NOT depends MATCHES "trilinos-all-dev" OR NOT depends MATCHES "libtrilinos-ifpack2")
  message(FATAL_ERROR "The package lacks dependencies: ${depends}")
endif()
