#ifndef BATHMOS_PC_H
#define BATHMOS_PC_H

#include <bathmos.h>

#include <petscksp.h>

#define BATHMOS_TYPE "bathmos"

#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems* BathmosOptions;
#else
typedef PetscOptionItems BathmosOptions;
#endif

/* Makes an error of PETSc out of a code of ours. */
#define BathmosCall(object, call)                                                              \
  PetscCheck((call) == BATHMOS_SUCCESS, PetscObjectComm((PetscObject)(object)), PETSC_ERR_LIB, \
             "Bathmos: %s", bathmos_message())

PetscErrorCode PCCreate_Bathmos(PC pc);

/* Under our KSP the PC only holds the solver, with its options and hints, and sets nothing up. */
PetscErrorCode PCBathmosServeOurKsp(PC pc);

/* The solver, with the matrix as it is now. */
PetscErrorCode PCBathmosGetSolver(PC pc, bathmos_solver* solver);

#endif
