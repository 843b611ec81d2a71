bathmos_add_package(structure
  USES bathmos_distributed
  SOURCES
    Bathmos_Aggregation.cpp
    Bathmos_BandOrdering.cpp
    Bathmos_Character.cpp
    Bathmos_Colouring.cpp
    Bathmos_Grid.cpp
    Bathmos_Lines.cpp
    Bathmos_MatrixProfile.cpp
    Bathmos_RowShares.cpp
    Bathmos_RowSizes.cpp
    Bathmos_Spectrum.cpp
    Bathmos_Strips.cpp
    Bathmos_Symmetriser.cpp
    Bathmos_Symmetry.cpp
    Bathmos_Units.cpp)
