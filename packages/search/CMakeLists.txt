bathmos_add_package(search
  USES bathmos_prepare
  SOURCES Bathmos_AutoKeys.cpp Bathmos_Chosen.cpp Bathmos_Search.cpp)
