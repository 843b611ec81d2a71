# The examples that this Trilinos can build.
set(examples solve swap time_steps elasticity stokes)
if(Bathmos_HAS_STRATIMIKOS)
  list(APPEND examples stratimikos)
endif()
if(Bathmos_HAS_MUELU)
  list(APPEND examples muelu_smoother)
endif()
