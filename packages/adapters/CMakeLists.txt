# The adapters are templates in headers, and cost nothing where they are not included.
set(adapters "")
if(Bathmos_HAS_STRATIMIKOS)
  list(APPEND adapters Bathmos_Stratimikos.hpp)
endif()
if(Bathmos_HAS_MUELU)
  list(APPEND adapters Bathmos_MueLuSmoother.hpp)
endif()
bathmos_add_package(adapters USES bathmos_solve Bathmos::trilinos_adapters INSTALLED_HEADERS ${adapters})
