bathmos_add_package(core
  USES bathmos_kernels bathmos_trilinos
  SOURCES
    Bathmos_BandOrdering.cpp
    Bathmos_Collectives.cpp
    Bathmos_Colouring.cpp
    Bathmos_Lines.cpp
    Bathmos_Memory.cpp
    Bathmos_ParameterTable.cpp
    Bathmos_Spectrum.cpp
    Bathmos_Strips.cpp
    Bathmos_Symmetry.cpp
    Bathmos_Text.cpp
  TPETRA_SOURCES
    Bathmos_Preconditioner.cpp
    Bathmos_TpetraBridge.cpp)
