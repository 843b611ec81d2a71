# The adapters are templates in headers, and cost nothing where they are not included.
set(adapters Bathmos_Belos.hpp)
if(Bathmos_HAS_STRATIMIKOS)
  list(APPEND adapters Bathmos_Stratimikos.hpp Bathmos_ThyraPreconditioner.hpp Bathmos_ThyraSolver.hpp
    Bathmos_ThyraSystem.hpp)
endif()
if(Bathmos_HAS_MUELU)
  list(APPEND adapters Bathmos_MueLuSmoother.hpp)
endif()
bathmos_add_package(adapters USES bathmos_solve Bathmos::trilinos_adapters INSTALLED_HEADERS ${adapters})
