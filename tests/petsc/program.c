/* A program of PETSc that knows nothing of Bathmos. It solves a model problem with a known
 * solution, or with -f FILE the matrix, right-hand side and -modes N near null vectors in that
 * file. */

#include <petscksp.h>

enum { side = 40, mostModes = 6 };

static PetscReal realOption(const char* name, PetscReal value) {
  PetscCallAbort(PETSC_COMM_WORLD, PetscOptionsGetReal(NULL, NULL, name, &value, NULL));
  return value;
}

static PetscBool has(const char* name) {
  PetscBool found;
  PetscCallAbort(PETSC_COMM_WORLD, PetscOptionsHasName(NULL, NULL, name, &found));
  return found;
}

/* Two coupled unknowns at each node of a grid, with -drift and -penalty. */
static PetscErrorCode assemble(Mat A) {
  const PetscReal drift = realOption("-drift", 0), penalty = realOption("-penalty", 0);
  PetscInt first, end;

  PetscCall(MatSetSizes(A, PETSC_DECIDE, PETSC_DECIDE, 2 * side * side, 2 * side * side));
  PetscCall(MatSetBlockSize(A, 2));
  PetscCall(MatSetUp(A));
  PetscCall(MatGetOwnershipRange(A, &first, &end));
  for (PetscInt node = first / 2; node < end / 2; ++node) {
    const PetscInt around[] = {node, node % side > 0 ? node - 1 : -1,
                               node % side < side - 1 ? node + 1 : -1, node - side,
                               node < side * (side - 1) ? node + side : -1};
    const PetscReal weights[] = {4 + drift + (node < side ? penalty : 0), -1 - drift, -1, -1, -1};
    for (int k = 0; k < 5; ++k) {
      const PetscScalar block[] = {weights[k], weights[k] / 3, weights[k] / 3, 2 * weights[k]};
      PetscCall(MatSetValuesBlocked(A, 1, &node, 1, &around[k], block, INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  return 0;
}

static PetscErrorCode setModes(Mat A, int count, PetscViewer file) {
  Vec modes[mostModes];
  MatNullSpace space;

  for (int j = 0; j < count; ++j) {
    PetscCall(MatCreateVecs(A, &modes[j], NULL));
    PetscCall(file ? VecLoad(modes[j], file) : VecStrideSet(modes[j], j, 1.0 / side));
  }
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, count, modes, &space));
  PetscCall(MatSetNearNullSpace(A, space));
  PetscCall(MatNullSpaceDestroy(&space));
  for (int j = 0; j < count; ++j) PetscCall(VecDestroy(&modes[j]));
  return 0;
}

static PetscErrorCode setCoordinates(KSP ksp, Mat A) {
  PetscReal places[2 * side * side];
  PetscInt first, end;
  PC pc;

  PetscCall(MatGetOwnershipRange(A, &first, &end));
  for (PetscInt k = first; k < end; ++k)
    places[k - first] = k % 2 == 0 ? k / 2 % side : k / 2 / side;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetCoordinates(pc, 2, (end - first) / 2, places));
  return 0;
}

/* It prints JSON. Without a right-hand side, it makes one for a known solution. */
static PetscErrorCode solve(KSP ksp, Mat A, Vec given) {
  const PetscBool transposes = has("-transpose");
  Vec exact, x, b;
  PetscReal error, residual, size;
  PetscInt iterations;
  KSPConvergedReason reason;

  PetscCall(MatCreateVecs(A, &exact, &b));
  PetscCall(VecDuplicate(exact, &x));
  PetscCall(VecSetRandom(exact, NULL));
  PetscCall(given ? VecCopy(given, b) : (transposes ? MatMultTranspose : MatMult)(A, exact, b));
  PetscCall(VecNorm(b, NORM_2, &size));
  const double start = MPI_Wtime();
  PetscCall((transposes ? KSPSolveTranspose : KSPSolve)(ksp, b, x));
  const double seconds = MPI_Wtime() - start;
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(VecAXPY(exact, -1, x));
  PetscCall(VecNorm(exact, NORM_INFINITY, &error));
  PetscCall((transposes ? MatMultTranspose : MatMult)(A, x, exact));
  PetscCall(VecAXPY(exact, -1, b));
  PetscCall(VecNorm(exact, NORM_2, &residual));
  PetscCall(PetscPrintf(
      PETSC_COMM_WORLD,
      "{\"reason\": \"%s\", \"iterations\": %d, \"residual\": %.3e, \"seconds\": %.3e}\n",
      KSPConvergedReasons[reason], (int)iterations, PetscMin(residual / size, 1), seconds));
  PetscCheck(given || (reason > 0 && error < 1e-6), PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED,
             "The error is %g", error);
  PetscCall(VecDestroy(&exact));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  return 0;
}

int main(int argc, char** argv) {
  char path[PETSC_MAX_PATH_LEN] = "";
  PetscViewer file = NULL;
  Vec b = NULL;
  Mat A, P;
  KSP ksp;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-f", path, sizeof path, NULL));
  if (path[0]) PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_READ, &file));
  PetscCall(MatCreate(PETSC_COMM_WORLD, &P));
  PetscCall(MatSetFromOptions(P));
  PetscCall(file ? MatLoad(P, file) : assemble(P));
  if (file) PetscCall(MatCreateVecs(P, NULL, &b));
  if (file) PetscCall(VecLoad(b, file));
  if (has("-modes")) PetscCall(setModes(P, (int)realOption("-modes", 0), file));
  A = P;
  if (has("-shifted")) PetscCall(MatDuplicate(P, MAT_COPY_VALUES, &A));
  if (has("-shifted")) PetscCall(MatShift(A, 0.05));

  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, A, P));
  PetscCall(KSPSetTolerances(ksp, 1e-10, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSetFromOptions(ksp));
  if (has("-coordinates")) PetscCall(setCoordinates(ksp, A));
  PetscCall(solve(ksp, A, b));
  if (!file) PetscCall(MatShift(A, 0.01));
  if (!file) PetscCall(solve(ksp, A, NULL));

  PetscCall(KSPDestroy(&ksp));
  if (A != P) PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&P));
  PetscCall(VecDestroy(&b));
  PetscCall(PetscViewerDestroy(&file));
  return PetscFinalize();
}
