bathmos_add_package(multisplitting
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Multisplitting.hpp
  SOURCES
    Bathmos_FactorsOfNodes.cpp
    Bathmos_FactorsOfRows.cpp
    Bathmos_MultisplittingMethod.cpp
    Bathmos_MultisplittingOperator.cpp
    Bathmos_MultisplittingOptions.cpp
    Bathmos_PartSweeps.cpp
    Bathmos_Stack.cpp)
