bathmos_add_package(subdomains
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Subdomains.hpp
  SOURCES Bathmos_Halving.cpp Bathmos_SubdomainsMethod.cpp)
