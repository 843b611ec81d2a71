bathmos_add_package(prepare
  USES bathmos_method
  SOURCES
    Bathmos_Border.cpp
    Bathmos_Constraints.cpp
    Bathmos_FloatingParts.cpp
    Bathmos_Noise.cpp
    Bathmos_Prepared.cpp
    Bathmos_RealStandIn.cpp
    Bathmos_Scaling.cpp
    Bathmos_StoredZeros.cpp
    Bathmos_TieElimination.cpp
    Bathmos_Ties.cpp
    Bathmos_UnlikeParts.cpp)
