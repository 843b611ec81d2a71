# Leaves the build in BUILD installed under WORK/moved/usr, and a copy of the examples in WORK/current.

file(COPY "${SOURCE}/examples" DESTINATION "${WORK}/current")
file(REMOVE_RECURSE "${WORK}/first" "${WORK}/moved")
execute_process(COMMAND "${CMAKE_COMMAND}" --install "${BUILD}" --prefix "${WORK}/first/usr"
  COMMAND_ERROR_IS_FATAL ANY)
file(RENAME "${WORK}/first" "${WORK}/moved")
