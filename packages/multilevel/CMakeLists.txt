bathmos_add_package(multilevel
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Multilevel.hpp
  SOURCES
    Bathmos_Coarsening.cpp
    Bathmos_CoupledLevels.cpp
    Bathmos_Cycle.cpp
    Bathmos_DilationEnergy.cpp
    Bathmos_Inclusions.cpp
    Bathmos_Lobpcg.cpp
    Bathmos_ModeBases.cpp
    Bathmos_Modes.cpp
    Bathmos_MultilevelMethod.cpp
    Bathmos_MultilevelOptions.cpp
    Bathmos_MultilevelProposals.cpp
    Bathmos_Nodes.cpp
    Bathmos_PointOrder.cpp
    Bathmos_Positions.cpp
    Bathmos_Prolongator.cpp
    Bathmos_SharedAggregates.cpp
    Bathmos_SmoothedLevels.cpp)
