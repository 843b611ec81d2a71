bathmos_add_package(tpetra
  USES bathmos_search
  INSTALLED_HEADERS Bathmos_LifeCycle.hpp Bathmos_MergedBlocks.hpp Bathmos_Preconditioner.hpp Bathmos_TpetraTypes.hpp
  SOURCES Bathmos_Dump.cpp
  TPETRA_SOURCES
    Bathmos_ComplexPreconditioner.cpp
    Bathmos_LifeCycle.cpp
    Bathmos_MergedBlocks.cpp
    Bathmos_Preconditioner.cpp
    Bathmos_TpetraBridge.cpp
    Bathmos_TpetraCopies.cpp)
