bathmos_add_package(solve
  USES bathmos_types
  INSTALLED_HEADERS Bathmos_Criteria.hpp Bathmos_Factory.hpp Bathmos_FlatList.hpp Bathmos_FunctionOperator.hpp
    Bathmos_Solve.hpp Bathmos_SolveResult.hpp Bathmos_Solver.hpp
  KOKKOS_SOURCES Bathmos_NullBasis.cpp
  SOURCES
    Bathmos_ErrorEstimate.cpp
    Bathmos_ErrorGauge.cpp
    Bathmos_FlatList.cpp
    Bathmos_History.cpp
    Bathmos_KrylovChoice.cpp
    Bathmos_ReusePolicy.cpp
    Bathmos_RowWeights.cpp
    Bathmos_SolveRequest.cpp
  TPETRA_SOURCES
    Bathmos_CommonSolvers.cpp
    Bathmos_Factory.cpp
    Bathmos_Krylov.cpp
    Bathmos_Setup.cpp
    Bathmos_Solver.cpp
    Bathmos_Trial.cpp)

# Without explicit instantiation in Trilinos this compiles all of Ifpack2, about which GCC warns.
set_source_files_properties(Bathmos_Factory.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
