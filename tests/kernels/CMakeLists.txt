find_package(GTest REQUIRED)

bathmos_add_program(bathmos-kernel-tests
  USES bathmos_kernels GTest::gtest
  KOKKOS_SOURCES
    BandKernelsTest.cpp BorderKernelsTest.cpp NodeKernelsTest.cpp PointKernelsTest.cpp SparseKernelsTest.cpp
    ThreadsTest.cpp main.cpp)
add_test(NAME kernels COMMAND bathmos-kernel-tests)
set_tests_properties(kernels PROPERTIES LABELS "kernels;portability;device" SKIP_RETURN_CODE 77)

# ctest shows what this prints, even when every test passes. A build of other targets alone goes without it.
file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/CTestCustom.cmake" CONTENT [=[
if(EXISTS [[$<TARGET_FILE:bathmos-kernel-tests>]])
  set(CTEST_CUSTOM_PRE_TEST [["$<TARGET_FILE:bathmos-kernel-tests>" --space]])
endif()
]=])
