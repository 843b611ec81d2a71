find_package(GTest REQUIRED)
find_package(nlohmann_json REQUIRED)

find_package(MPI REQUIRED COMPONENTS CXX)
if(bathmos_Trilinos_MPI_EXEC)
  set(MPIEXEC_EXECUTABLE "${bathmos_Trilinos_MPI_EXEC}")
endif()

# Threads must not spin while they wait, since the tests start more ranks than there may be cores.
set(test_environment
  OPENBLAS_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  PRTE_MCA_hwloc_default_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_hwloc_base_binding_policy=none OMP_WAIT_POLICY=passive
  ASAN_OPTIONS=detect_leaks=0) # Open MPI leaks

# bathmos_add_mpi_test(<name> <ranks> <label> <command>...)
function(bathmos_add_mpi_test name ranks label)
  add_test(NAME ${name}
    COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS} ${ARGN})
  set_tests_properties(${name} PROPERTIES
    PROCESSORS ${ranks} TIMEOUT 900 LABELS ${label} SKIP_RETURN_CODE 77 ENVIRONMENT "${test_environment}")
endfunction()

# bathmos_add_suite(<name> <GoogleTest filter> <ranks>...)
function(bathmos_add_suite name filter)
  string(REGEX MATCH "^[a-z]+" label ${name})
  set(program bathmos-tests)
  if(label STREQUAL contract)
    set(program bathmos-contract-tests)
  endif()
  foreach(ranks ${ARGN})
    bathmos_add_mpi_test(${name}.np${ranks} ${ranks} ${label}
      $<TARGET_FILE:${program}> --gtest_filter=${filter})
  endforeach()
endfunction()

bathmos_precompile(tests ${bathmos_tpetra_headers} <gmock/gmock.h> <nlohmann/json.hpp>)
target_link_libraries(bathmos_with_tests PRIVATE GTest::gtest GTest::gmock nlohmann_json::nlohmann_json)

if(BATHMOS_SCALAR_TESTS_ONLY)
  bathmos_add_program(bathmos-tests USES bathmos_solve GTest::gtest GTest::gmock
    TEST_SOURCES scalars/ScalarsTest.cpp support/Dense.cpp support/main.cpp)
  target_include_directories(bathmos-tests PRIVATE support)
  bathmos_add_suite(scalars "Scalars/*" 1 2 3)
  return()
endif()

add_subdirectory(kernels)

add_library(bathmos_testing OBJECT support/Dense.cpp support/Distributed.cpp support/Operators.cpp
  support/OwnBelos.cpp support/main.cpp)
bathmos_use_flags(bathmos_testing)
bathmos_use_precompiled(bathmos_testing tests)
target_include_directories(bathmos_testing PUBLIC support)
target_link_libraries(bathmos_testing PUBLIC bathmos_solve bathmos_io GTest::gtest GTest::gmock)

# The contract is a program of its own, so that another Trilinos is soon checked.
bathmos_add_program(bathmos-contract-tests
  USES bathmos_testing
  TEST_SOURCES contract/ContractTest.cpp scalars/ScalarsTest.cpp)

bathmos_add_program(bathmos-tests
  USES bathmos_testing bathmos_driver bathmos_adapters
  TEST_SOURCES
    adapters/BelosTest.cpp
    base/ControlGroupsTest.cpp
    collection/ApplicationMatricesTest.cpp
    compose/SplitTest.cpp
    direct/DirectTest.cpp
    direct/FrontsTest.cpp
    driver/BadInputTest.cpp
    driver/CommandsTest.cpp
    driver/CompareTest.cpp
    driver/FilesTest.cpp
    fields/BasesTest.cpp
    fields/FieldsTest.cpp
    fields/TreeTest.cpp
    gallery/GalleryTest.cpp
    hardware/CensusTest.cpp
    io/FormatsTest.cpp
    io/OtherToolsTest.cpp
    iulbf/IulbfTest.cpp
    solve/AccuracyTest.cpp
    solve/CriteriaTest.cpp
    solve/SingularTest.cpp
    solve/SolveTest.cpp
    solve/SolverTest.cpp
    lob/LobTest.cpp
    lob/Reference.cpp
    mic/MicTest.cpp
    multilevel/CoupledTest.cpp
    multilevel/MultilevelTest.cpp
    multilevel/SolidsTest.cpp
    multisplitting/Algorithms.cpp
    multisplitting/BlockIluTest.cpp
    multisplitting/MultisplittingTest.cpp
    papers/LobCountsTest.cpp
    papers/MicCountsTest.cpp
    papers/MultisplittingCountsTest.cpp
    papers/StairCountsTest.cpp
    parameters/ParameterTableTest.cpp
    parsers/Parsers.cpp
    parsers/ParsersTest.cpp
    preparing/AssembledTest.cpp
    preparing/Forms.cpp
    preparing/NewValuesTest.cpp
    preparing/TiesTest.cpp
    robustness/EdgeCasesTest.cpp
    robustness/HostTest.cpp
    robustness/PropertiesTest.cpp
    subdomains/SubdomainsTest.cpp
    search/AutoTest.cpp
    search/EmbeddedTest.cpp
    search/SearchTest.cpp
    stair/StairTest.cpp
    structure/CoupledNodesTest.cpp
    structure/StructureTest.cpp
    support/Census.cpp
    support/CheckedSolve.cpp
    support/Network.cpp
    support/Nodes.cpp
    support/Program.cpp
    waves/WavesTest.cpp
    woodbury/CapacitanceTest.cpp)
if(Bathmos_HAS_STRATIMIKOS)
  target_sources(bathmos-tests PRIVATE adapters/StratimikosTest.cpp)
endif()
set_source_files_properties(support/Program.cpp parsers/ParsersTest.cpp PROPERTIES
  COMPILE_DEFINITIONS BATHMOS_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

bathmos_add_suite(base "ControlGroups.*" 1)
bathmos_add_suite(woodbury "Capacitances/*:SharedSystems.*" 2 3)
bathmos_add_suite(preparing "Assembled.*:NewValues.*:Ties.*" 1 2 3)
bathmos_add_suite(parameters "ParameterTable.*" 1)
bathmos_add_suite(structure "Structure.*:CoupledNodes.*" 1 2 3)
bathmos_add_suite(contract "Contract/*" 1 2 3)
bathmos_add_suite(stair "Stair.*" 1 2 3)
bathmos_add_suite(lob "Lob.*" 1 2 3 4)
bathmos_add_suite(lob.defaults "LobDefaults.*" 1 2 8)
bathmos_add_suite(mic "Mic.*" 1 2 3)
bathmos_add_suite(mic.ranks "MicOnRanks.*" 1 2 4 8)
bathmos_add_suite(iulbf "Iulbf.*" 1 2 3)
bathmos_add_suite(multisplitting "Multisplitting.*:BlockIlu.*" 1 2 3)
bathmos_add_suite(multilevel "Multilevel.*:Coupled.*" 1 2 3)
bathmos_add_suite(multilevel.counts "MultilevelCounts.*:CoupledCounts.*:SolidCounts.*" 1 3)
bathmos_add_suite(multilevel.solids "Solids.*" 1 2 3)
bathmos_add_suite(fields "Fields.*" 1 2 3)
bathmos_add_suite(fields.counts "FieldsCounts.*" 1 3)
bathmos_add_suite(waves "Waves.*" 1 2 3)
bathmos_add_suite(collection "Applications.*" 1 2)
bathmos_add_suite(solve "Solve.*" 1 2 3)
bathmos_add_suite(solve.accuracy "Accuracy.*" 1 2 3)
bathmos_add_suite(solve.singular "Singular.*" 1 2 3)
bathmos_add_suite(solve.solver "Solver.*" 1 2 3)
bathmos_add_suite(solve.criteria "Criteria.*" 1 2 3)
bathmos_add_suite(adapters "Adapters.*" 1 2 3)
bathmos_add_suite(solve.counts "SolverCounts.*" 1)
bathmos_add_suite(contract.scalars "Scalars/*" 1 2 3)
bathmos_add_suite(compose "Compose.*" 1 2 3)
bathmos_add_suite(direct "Types/DirectSolver.*:Fronts.*" 1 2 3)
bathmos_add_suite(subdomains "Subdomains.*" 1 2 3)
bathmos_add_suite(search "Search.*" 1)
bathmos_add_suite(auto "Auto.*" 1 2 3)
bathmos_add_suite(auto.embedded "Embedded.*" 1 2 3)
bathmos_add_suite(auto.counts "AutoCounts.*" 1 2 3)
bathmos_add_suite(robustness.edges "Types/EdgeCases.*" 1 2 3)
bathmos_add_suite(robustness.host "Host.*" 1 2 3)
bathmos_add_suite(robustness.properties "Types/Properties.*" 1 2 3)
bathmos_add_suite(census "Census.*:Types/Censuses.*" 1)
bathmos_add_suite(parsers "Parsers.*" 1)
bathmos_add_suite(io "Formats.*:OtherTools.*" 1 3)
bathmos_add_suite(gallery "Gallery.*" 1)
bathmos_add_suite(driver.commands "Commands.*" 1 2 3)
bathmos_add_suite(driver.compare "Compare.*" 1 2 3)
bathmos_add_suite(driver.files "Files.*" 1 2 3)
bathmos_add_suite(driver.input "BadInput.*" 1 3)
bathmos_add_suite(papers.lob "LobCounts.*" 1)
bathmos_add_suite(papers.mic "MicCounts.*:MicOnOneRank.*" 1)
bathmos_add_suite(papers.multisplitting "MultisplittingCounts.*" 1)
bathmos_add_suite(papers.stair "StairCounts.*" 1)

set_property(TEST contract.np1 stair.np1 lob.np1 mic.np1 iulbf.np1 multisplitting.np1 multilevel.np1 fields.np1
  APPEND PROPERTY LABELS portability)

# What the device mode checks. The other tests count iterations, which its sweeps and lines change.
set_property(TEST census.np1 contract.np1 contract.np2 contract.np3 stair.np3 lob.np3 mic.np2 iulbf.np2
  multisplitting.np2 multilevel.np3 multilevel.solids.np2 fields.np2 waves.np2 compose.np2 direct.np2 subdomains.np2
  preparing.np2 auto.np1 solve.solver.np1 solve.criteria.np2 adapters.np2 solve.singular.np2 APPEND PROPERTY LABELS device)

set(process_tests browser start terminal)
if(CMAKE_CXX_FLAGS MATCHES sanitize)
  add_subdirectory(parsers)
else()
  list(APPEND process_tests memory) # AddressSanitizer cannot start under a cap
endif()
foreach(name ${process_tests})
  add_test(NAME process.${name}
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/process/${name}.sh" $<TARGET_FILE:bathmos_program> ${MPIEXEC_EXECUTABLE})
  set_tests_properties(process.${name} PROPERTIES
    PROCESSORS 2 TIMEOUT 900 LABELS process SKIP_RETURN_CODE 77 ENVIRONMENT "${test_environment}")
endforeach()

if(BATHMOS_BUILD_C)
  bathmos_add_program(bathmos-c-tests USES bathmos_c GTest::gtest GTest::gmock KOKKOS_SOURCES c/InterfaceTest.cpp)
  target_compile_features(bathmos-c-tests PRIVATE cxx_std_17)
  foreach(ranks 1 2 3)
    bathmos_add_mpi_test(c.np${ranks} ${ranks} c $<TARGET_FILE:bathmos-c-tests>)
  endforeach()
endif()

if(TARGET bathmos_petsc)
  bathmos_add_program(petsc-program USES PkgConfig::PETSc MPI::MPI_CXX KOKKOS_SOURCES petsc/program.c)
  add_test(NAME petsc COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/process/petsc.sh" $<TARGET_FILE:petsc-program>
    ${MPIEXEC_EXECUTABLE} $<TARGET_FILE:bathmos_petsc>)
  set_tests_properties(petsc PROPERTIES PROCESSORS 2 TIMEOUT 900 LABELS c ENVIRONMENT "${test_environment}")
endif()

if(BATHMOS_BUILD_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  set(python ${CMAKE_COMMAND} -E env "PYTHONPATH=${PROJECT_BINARY_DIR}/python" "BATHMOS=$<TARGET_FILE:bathmos_program>"
    "MPIEXEC=${MPIEXEC_EXECUTABLE}" ${Python_EXECUTABLE} -B)
  foreach(name package formats manners)
    add_test(NAME python.${name} COMMAND ${python} "${CMAKE_CURRENT_SOURCE_DIR}/python/test_${name}.py")
    set_tests_properties(python.${name} PROPERTIES LABELS python TIMEOUT 900 ENVIRONMENT "${test_environment}")
  endforeach()
  foreach(ranks 2 3)
    bathmos_add_mpi_test(python.ranks.np${ranks} ${ranks} python ${python} "${CMAKE_CURRENT_SOURCE_DIR}/python/test_ranks.py")
  endforeach()
endif()

file(GLOB lists "${PROJECT_SOURCE_DIR}/ParameterLists/*.xml")
foreach(list ${lists})
  get_filename_component(name "${list}" NAME_WE)
  bathmos_add_mpi_test(lists.${name} 2 lists $<TARGET_FILE:bathmos_program> solve "${list}")
endforeach()

if(BATHMOS_INSTALL)
  add_subdirectory(install)
endif()
add_subdirectory(hardware)
if(NOT BATHMOS_DEVICE_MODE) # the peers know nothing of it
  add_subdirectory(performance)
endif()
