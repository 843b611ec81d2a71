bathmos_add_program(bathmos-hardware
  USES bathmos_solve bathmos_gallery
  TPETRA_SOURCES Report.cpp ../support/Census.cpp ../performance/Case.cpp)

add_test(NAME hardware COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check.sh"
  "${PROJECT_BINARY_DIR}/bin" ${MPIEXEC_EXECUTABLE} "${PROJECT_BINARY_DIR}/bathmos-hardware.txt")
set_tests_properties(hardware PROPERTIES
  RUN_SERIAL ON TIMEOUT 1800 LABELS hardware SKIP_RETURN_CODE 77 ENVIRONMENT "${test_environment}")
