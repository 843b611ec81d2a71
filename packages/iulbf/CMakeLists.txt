bathmos_add_package(iulbf
  USES bathmos_core
  SOURCES
    Bathmos_Arrangement.cpp
    Bathmos_Biconjugation.cpp
    Bathmos_InverseFactor.cpp
    Bathmos_IulbfOperator.cpp
    Bathmos_IulbfOptions.cpp
    Bathmos_Matching.cpp
  TPETRA_SOURCES Bathmos_Iulbf.cpp Bathmos_RowExchange.cpp)
