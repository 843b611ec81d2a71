bathmos_add_package(fields
  USES bathmos_tpetra
  INSTALLED_HEADERS Bathmos_Fields.hpp
  SOURCES
    Bathmos_AuxiliarySpaces.cpp
    Bathmos_Basis.cpp
    Bathmos_BlockFactors.cpp
    Bathmos_Components.cpp
    Bathmos_Division.cpp
    Bathmos_FieldsMethod.cpp
    Bathmos_FieldsOptions.cpp
    Bathmos_FieldsProposals.cpp
    Bathmos_Reduction.cpp
    Bathmos_SchurInverse.cpp)
