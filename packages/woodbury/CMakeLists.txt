bathmos_add_package(woodbury
  USES bathmos_method
  SOURCES
    Bathmos_Capacitance.cpp
    Bathmos_Remainder.cpp
    Bathmos_SecondLevel.cpp
    Bathmos_SharedSystem.cpp
    Bathmos_Woodbury.cpp)
