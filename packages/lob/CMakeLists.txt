bathmos_add_package(lob
  USES bathmos_core
  SOURCES
    Bathmos_BorderBasis.cpp
    Bathmos_Interfaces.cpp
    Bathmos_LobCorrection.cpp
    Bathmos_LobCost.cpp
    Bathmos_LobOperator.cpp
    Bathmos_LobOptions.cpp
    Bathmos_LobPlan.cpp
    Bathmos_LowRank.cpp
    Bathmos_Subdomains.cpp
  TPETRA_SOURCES Bathmos_Lob.cpp)
