/* -ksp_type bathmos */

#include "bathmos_pc.h"

#include <petsc/private/kspimpl.h>

/* An operator that is not the matrix of the preconditioner. */
static int multiply(void* context, int transposed, const double* x, double* y) {
  const KSP ksp = context;
  Mat A;
  PetscInt rows;
  PetscScalar* in;
  const PetscScalar* out;

  PetscFunctionBegin;
  PetscCall(KSPGetOperators(ksp, &A, NULL));
  PetscCall(VecGetLocalSize(ksp->work[0], &rows));
  PetscCall(VecGetArrayWrite(ksp->work[0], &in));
  PetscCall(PetscArraycpy(in, x, rows));
  PetscCall(VecRestoreArrayWrite(ksp->work[0], &in));
  PetscCall((transposed ? MatMultTranspose : MatMult)(A, ksp->work[0], ksp->work[1]));
  PetscCall(VecGetArrayRead(ksp->work[1], &out));
  PetscCall(PetscArraycpy(y, out, rows));
  PetscCall(VecRestoreArrayRead(ksp->work[1], &out));
  PetscFunctionReturn(0);
}

/* A program may have chosen its PC after the options were read. */
static PetscErrorCode setUp(KSP ksp) {
  PetscFunctionBegin;
  PetscCall(PCBathmosServeOurKsp(ksp->pc));
  PetscCall(KSPSetWorkVecs(ksp, 2));
  PetscFunctionReturn(0);
}

static KSPConvergedReason reasonOf(KSP ksp, const bathmos_result* result) {
  if (result->converged) return ksp->rnorm <= ksp->abstol ? KSP_CONVERGED_ATOL : KSP_CONVERGED_RTOL;
  if (result->reached_limit) return KSP_DIVERGED_ITS;
  return result->iterations == 0 ? KSP_DIVERGED_PC_FAILED : KSP_DIVERGED_BREAKDOWN;
}

/* The monitors are shown the history once the solve has ended. */
static PetscErrorCode report(KSP ksp, bathmos_solver solver, PetscReal normOfB) {
  bathmos_result result;

  PetscFunctionBegin;
  BathmosCall(ksp, bathmos_get_result(solver, &result));
  for (int k = 0; k < result.history_length; ++k) {
    ksp->its = k;
    ksp->rnorm = result.history[k] * normOfB;
    PetscCall(KSPLogResidualHistory(ksp, ksp->rnorm));
    PetscCall(KSPMonitor(ksp, k, ksp->rnorm));
  }
  ksp->its = result.iterations;
  ksp->rnorm = result.residual * normOfB;
  ksp->reason = reasonOf(ksp, &result);
  PetscCall(PetscSNPrintf(ksp->data, PETSC_MAX_PATH_LEN, "%s with %s: %s; the error is about %.0e",
                          result.solver, result.method, result.reason, result.error_estimate));
  PetscCall(PetscInfo(ksp, "Bathmos: %s\n", (const char*)ksp->data));
  PetscFunctionReturn(0);
}

static PetscErrorCode solve(KSP ksp) {
  bathmos_solver solver;
  Mat A, P;
  PetscReal normOfB;
  const PetscScalar* b;
  PetscScalar* x;

  PetscFunctionBegin;
  PetscCall(VecNorm(ksp->vec_rhs, NORM_2, &normOfB));
  if (PetscIsInfOrNanReal(normOfB)) {
    ksp->reason = KSP_DIVERGED_NANORINF;
    PetscFunctionReturn(0);
  }
  PetscCall(PCBathmosServeOurKsp(ksp->pc));
  PetscCall(PCBathmosGetSolver(ksp->pc, &solver));
  PetscCall(KSPGetOperators(ksp, &A, &P));
  BathmosCall(ksp, bathmos_set_operator(solver, A == P ? NULL : multiply, ksp));
  BathmosCall(ksp, bathmos_set_criteria(solver, ksp->rtol, ksp->abstol,
                                        (int)PetscMin(ksp->max_it, INT_MAX)));
  PetscCall(VecGetArrayRead(ksp->vec_rhs, &b));
  PetscCall(VecGetArray(ksp->vec_sol, &x));
  const int code =
      (ksp->transpose_solve ? bathmos_solve_transposed : bathmos_solve)(solver, 1, b, x);
  PetscCall(VecRestoreArray(ksp->vec_sol, &x));
  PetscCall(VecRestoreArrayRead(ksp->vec_rhs, &b));
  if (code != BATHMOS_NOT_CONVERGED) BathmosCall(ksp, code);
  PetscCall(report(ksp, solver, normOfB));
  PetscFunctionReturn(0);
}

static PetscErrorCode buildSolution(KSP ksp, Vec place, Vec* solution) {
  PetscFunctionBegin;
  if (place) PetscCall(VecCopy(ksp->vec_sol, place));
  if (solution) *solution = place ? place : ksp->vec_sol;
  PetscFunctionReturn(0);
}

static PetscErrorCode view(KSP ksp, PetscViewer viewer) {
  PetscBool isText;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &isText));
  if (isText) PetscCall(PetscViewerASCIIPrintf(viewer, "  %s\n", (const char*)ksp->data));
  PetscFunctionReturn(0);
}

/* Its data is a sentence on the last solve. */
static PetscErrorCode KSPCreate_Bathmos(KSP ksp) {
  PC pc;

  PetscFunctionBegin;
  PetscCall(PetscCalloc(PETSC_MAX_PATH_LEN, &ksp->data));
  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, PC_RIGHT, 3));
  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, PC_LEFT, 2));
  ksp->ops->setup = setUp;
  ksp->ops->solve = solve;
  ksp->ops->view = view;
  ksp->ops->destroy = KSPDestroyDefault;
  ksp->ops->buildsolution = buildSolution;
  ksp->ops->buildresidual = KSPBuildResidualDefault;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCBathmosServeOurKsp(pc));
  PetscFunctionReturn(0);
}

PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_bathmos_petsc(void) {
  PetscFunctionBegin;
  PetscCall(PCRegister(BATHMOS_TYPE, PCCreate_Bathmos));
  PetscCall(KSPRegister(BATHMOS_TYPE, KSPCreate_Bathmos));
  PetscFunctionReturn(0);
}
