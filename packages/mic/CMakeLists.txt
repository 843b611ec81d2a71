bathmos_add_package(mic
  USES bathmos_core
  SOURCES
    Bathmos_AwkwardEdges.cpp
    Bathmos_EdgeColumns.cpp
    Bathmos_MicOperator.cpp
    Bathmos_MicOptions.cpp
    Bathmos_RecursiveUpdate.cpp
  TPETRA_SOURCES Bathmos_MicSmw.cpp)
