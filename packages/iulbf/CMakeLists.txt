bathmos_add_package(iulbf
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Iulbf.hpp
  SOURCES
    Bathmos_Arrangement.cpp
    Bathmos_Biconjugation.cpp
    Bathmos_InverseFactor.cpp
    Bathmos_IulbfMethod.cpp
    Bathmos_IulbfOperator.cpp
    Bathmos_IulbfOptions.cpp
    Bathmos_Matching.cpp
    Bathmos_RowExchange.cpp)
