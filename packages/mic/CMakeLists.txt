bathmos_add_package(mic
  USES bathmos_tpetra bathmos_woodbury
  INSTALLED_HEADERS Bathmos_MicSmw.hpp
  SOURCES
    Bathmos_AwkwardEdges.cpp
    Bathmos_EdgeColumns.cpp
    Bathmos_MicMethod.cpp
    Bathmos_MicOperator.cpp
    Bathmos_MicOptions.cpp
    Bathmos_RecursiveUpdate.cpp)
