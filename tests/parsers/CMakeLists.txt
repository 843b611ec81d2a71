# With sanitizers, the parsers are also built by themselves. That needs no Tpetra, and so is quick.

include(../../packages/io/Libraries.cmake)
set(sources Parsers.cpp ${bathmos_parser_sources})
foreach(name base/ControlGroups base/Memory base/Numbers base/Progress base/Text base/TimeLimit
    parameters/ParameterTable distributed/Collectives)
  string(REPLACE / /Bathmos_ name ${name})
  list(APPEND sources "${PROJECT_SOURCE_DIR}/packages/${name}.cpp")
endforeach()
add_library(bathmos_parsers OBJECT ${sources})
target_include_directories(bathmos_parsers PRIVATE
  ../../packages/base ../../packages/parameters ../../packages/distributed ../../packages/io)
target_link_libraries(bathmos_parsers PUBLIC Bathmos::trilinos bathmos_file_libraries)

if(CMAKE_CXX_FLAGS MATCHES fuzzer)
  bathmos_add_program(bathmos-fuzzer USES bathmos_parsers KOKKOS_SOURCES Fuzzer.cpp)
  target_link_options(bathmos-fuzzer PRIVATE -fsanitize=fuzzer)
  return()
endif()

bathmos_add_program(bathmos-parser-tests
  USES bathmos_parsers GTest::gmock GTest::gtest GTest::gtest_main KOKKOS_SOURCES ParsersTest.cpp)
target_compile_definitions(bathmos-parser-tests PRIVATE BATHMOS_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_test(NAME parsers.alone COMMAND bathmos-parser-tests)
