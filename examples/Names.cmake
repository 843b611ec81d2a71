# The examples that this Trilinos can build.
set(examples solve swap time_steps elasticity stokes adjoint)
if(Bathmos_HAS_STRATIMIKOS)
  list(APPEND examples stratimikos)
endif()
if(Bathmos_HAS_MUELU)
  list(APPEND examples muelu_smoother)
endif()

# These are named after a further package that they need.
set(further_packages "")
foreach(package Anasazi NOX Teko)
  if(Bathmos_HAS_STRATIMIKOS AND EXISTS "${Trilinos_DIR}/../${package}")
    string(TOLOWER ${package} example)
    list(APPEND examples ${example})
    list(APPEND further_packages ${package})
  endif()
endforeach()
