bathmos_add_package(distributed
  USES bathmos_parameters
  SOURCES
    Bathmos_AtWork.cpp
    Bathmos_Collectives.cpp
    Bathmos_Overlap.cpp
    Bathmos_OwnComm.cpp
    Bathmos_Partition.cpp
    Bathmos_Permutation.cpp
    Bathmos_RowTraffic.cpp
  TPETRA_SOURCES Bathmos_Halo.cpp Bathmos_Mail.cpp)
