bathmos_add_package(multisplitting
  USES bathmos_core
  SOURCES
    Bathmos_MultisplittingOperator.cpp
    Bathmos_MultisplittingOptions.cpp
    Bathmos_PartSweeps.cpp
    Bathmos_Stack.cpp
  TPETRA_SOURCES Bathmos_Multisplitting.cpp)
