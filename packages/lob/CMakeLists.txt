bathmos_add_package(lob
  USES bathmos_tpetra bathmos_woodbury
  INSTALLED_HEADERS Bathmos_Lob.hpp
  SOURCES
    Bathmos_BorderBasis.cpp
    Bathmos_Interfaces.cpp
    Bathmos_LobCorrection.cpp
    Bathmos_LobCost.cpp
    Bathmos_LobMethod.cpp
    Bathmos_LobOperator.cpp
    Bathmos_LobOptions.cpp
    Bathmos_LobPlan.cpp
    Bathmos_LowRank.cpp
    Bathmos_LobSubdomains.cpp)
