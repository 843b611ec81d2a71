bathmos_add_package(tpetra
  USES bathmos_method
  INSTALLED_HEADERS Bathmos_LifeCycle.hpp Bathmos_Preconditioner.hpp Bathmos_TpetraTypes.hpp
  SOURCES
    Bathmos_Border.cpp
    Bathmos_Constraints.cpp
    Bathmos_Dump.cpp
    Bathmos_FloatingParts.cpp
    Bathmos_Noise.cpp
    Bathmos_RealStandIn.cpp
    Bathmos_Prepared.cpp
    Bathmos_Scaling.cpp
  TPETRA_SOURCES
    Bathmos_ComplexPreconditioner.cpp
    Bathmos_LifeCycle.cpp
    Bathmos_Preconditioner.cpp
    Bathmos_TpetraBridge.cpp
    Bathmos_TpetraCopies.cpp)
