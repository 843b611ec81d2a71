bathmos_add_package(direct
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Direct.hpp
  SOURCES
    Bathmos_AssemblyTree.cpp
    Bathmos_DirectMethod.cpp
    Bathmos_EliminationOrder.cpp
    Bathmos_Front.cpp
    Bathmos_FrontFactor.cpp
    Bathmos_Multifrontal.cpp
    Bathmos_Schedule.cpp)
