# Builds an example outside the checkout, with Bathmos fetched from the repository in SOURCE, and
# runs it. Then does the same for the program, which must not have been built unasked.

function(run)
  execute_process(COMMAND ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

execute_process(COMMAND mktemp -d OUTPUT_VARIABLE work OUTPUT_STRIP_TRAILING_WHITESPACE)
execute_process(COMMAND git -C "${SOURCE}" rev-parse HEAD OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE)
file(COPY "${SOURCE}/examples" DESTINATION "${work}")
run("${CMAKE_COMMAND}" -S "${work}/examples" -B "${work}/build" "-DBATHMOS_GIT_URL=file://${SOURCE}"
  "-DBATHMOS_GIT_TAG=${commit}" "-DTrilinos_DIR=${Trilinos_DIR}" "-DCMAKE_CXX_COMPILER_LAUNCHER=${LAUNCHER}"
  -DBATHMOS_WITH_MUMPS=OFF)
set(fetched "${work}/build/_deps/bathmos-build")
if(EXISTS "${fetched}/packages/driver" OR EXISTS "${fetched}/tests")
  message(FATAL_ERROR "The program or the tests were configured unasked")
endif()
run("${CMAKE_COMMAND}" --build "${work}/build" --target solve --parallel 2)
run("${work}/build/solve")

run("${CMAKE_COMMAND}" "${work}/build" -DBATHMOS_BUILD_PROGRAM=ON)
run("${CMAKE_COMMAND}" --build "${work}/build" --target bathmos_program --parallel 2)
run("${fetched}/bin/bathmos" solve --problem poisson2d:50)
file(REMOVE_RECURSE "${work}")
