/* -pc_type bathmos */

#include "bathmos_pc.h"

#include <petsc/private/pcimpl.h>

enum { largestNode = 64, mostSettings = 64 };

typedef struct {
  bathmos_solver solver;
  PetscBool servesOurKsp;
  PetscObjectId matrix, modes;
  PetscObjectState state;
  PetscInt blockSize;
} Context;

static PetscErrorCode takeRows(PC pc, Mat A) {
  PetscInt first, end, count;
  const PetscInt* indices;
  const PetscScalar* entries;
  MatInfo info;
  int64_t *starts, *columns;
  double* values;

  PetscFunctionBegin;
  PetscCall(MatGetOwnershipRange(A, &first, &end));
  PetscCall(MatGetInfo(A, MAT_LOCAL, &info));
  PetscCall(PetscMalloc3(end - first + 1, &starts, (size_t)info.nz_used, &columns,
                         (size_t)info.nz_used, &values));
  starts[0] = 0;
  for (PetscInt row = first; row < end; ++row) {
    const int64_t start = starts[row - first];
    PetscCall(MatGetRow(A, row, &count, &indices, &entries));
    PetscCheck(start + count <= info.nz_used, PETSC_COMM_SELF, PETSC_ERR_PLIB,
               "The matrix has more entries than it counts");
    for (PetscInt k = 0; k < count; ++k) columns[start + k] = indices[k];
    PetscCall(PetscArraycpy(values + start, entries, count));
    starts[row - first + 1] = start + count;
    PetscCall(MatRestoreRow(A, row, &count, &indices, &entries));
  }
  const int code =
      bathmos_update(((Context*)pc->data)->solver, end - first, starts, columns, values);
  PetscCall(PetscFree3(starts, columns, values));
  BathmosCall(pc, code);
  PetscFunctionReturn(0);
}

static PetscErrorCode takeEntries(PC pc) {
  PetscBool hasWholeRows;
  Mat whole;

  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)pc->pmat, &hasWholeRows, MATSEQAIJ,
                                          MATMPIAIJ, MATSEQBAIJ, MATMPIBAIJ, ""));
  if (hasWholeRows) {
    PetscCall(takeRows(pc, pc->pmat));
  } else {
    PetscCall(MatConvert(pc->pmat, MATAIJ, MAT_INITIAL_MATRIX, &whole));
    PetscCall(takeRows(pc, whole));
    PetscCall(MatDestroy(&whole));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode takeBlockSize(PC pc) {
  Context* const context = pc->data;
  PetscInt size;
  char text[16] = "auto";

  PetscFunctionBegin;
  PetscCall(MatGetBlockSize(pc->pmat, &size));
  if (size == 1 || size > largestNode) size = 0;
  if (size == context->blockSize) PetscFunctionReturn(0);
  context->blockSize = size;
  if (size > 0) PetscCall(PetscSNPrintf(text, sizeof text, "%d", (int)size));
  BathmosCall(pc, bathmos_set(context->solver, "block size", text));
  PetscFunctionReturn(0);
}

static PetscErrorCode takeModes(PC pc) {
  Context* const context = pc->data;
  MatNullSpace space;
  PetscBool hasConstant = PETSC_FALSE;
  PetscInt count = 0, rows;
  const Vec* vectors = NULL;
  const PetscScalar* entries;
  double* modes;

  PetscFunctionBegin;
  PetscCall(MatGetNearNullSpace(pc->pmat, &space));
  const PetscObjectId id = space ? ((PetscObject)space)->id : 0;
  if (id == context->modes) PetscFunctionReturn(0);
  context->modes = id;
  if (space) PetscCall(MatNullSpaceGetVecs(space, &hasConstant, &count, &vectors));
  PetscCall(MatGetLocalSize(pc->pmat, &rows, NULL));
  PetscCall(PetscMalloc1((size_t)(count + 1) * rows, &modes));
  for (PetscInt j = 0; j < count; ++j) {
    PetscCall(VecGetArrayRead(vectors[j], &entries));
    PetscCall(PetscArraycpy(modes + (size_t)j * rows, entries, rows));
    PetscCall(VecRestoreArrayRead(vectors[j], &entries));
  }
  for (PetscInt row = 0; row < rows; ++row) modes[(size_t)count * rows + row] = 1;
  const int code = bathmos_set_vectors(context->solver, "near null space", rows,
                                       (int)count + (hasConstant ? 1 : 0), modes);
  PetscCall(PetscFree(modes));
  BathmosCall(pc, code);
  PetscFunctionReturn(0);
}

PetscErrorCode PCBathmosGetSolver(PC pc, bathmos_solver* solver) {
  Context* const context = pc->data;
  const PetscObject A = (PetscObject)pc->pmat;

  PetscFunctionBegin;
  *solver = context->solver;
  PetscCall(takeModes(pc));
  if (A->id == context->matrix && A->state == context->state) PetscFunctionReturn(0);
  PetscCall(takeBlockSize(pc));
  PetscCall(takeEntries(pc));
  context->matrix = A->id;
  context->state = A->state;
  PetscFunctionReturn(0);
}

static PetscErrorCode setUp(PC pc) {
  bathmos_solver solver;

  PetscFunctionBegin;
  PetscCall(PCBathmosGetSolver(pc, &solver));
  if (((Context*)pc->data)->servesOurKsp) PetscFunctionReturn(0);
  const int code = bathmos_set_up(solver);
  pc->failedreason = code == BATHMOS_SETUP_FAILED ? PC_SETUP_ERROR : PC_NOERROR;
  if (code == BATHMOS_SETUP_FAILED && !pc->erroriffailure) {
    PetscCall(PetscInfo(pc, "Bathmos: %s\n", bathmos_message()));
  } else {
    BathmosCall(pc, code);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode applyWith(PC pc, Vec x, Vec y,
                                int (*function)(bathmos_solver, int, const double*, double*)) {
  const PetscScalar* in;
  PetscScalar* out;

  PetscFunctionBegin;
  if (pc->failedreason) {
    PetscCall(VecSet(y, HUGE_VAL)); /* which is how a KSP learns of it */
    PetscFunctionReturn(0);
  }
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  const int code = function(((Context*)pc->data)->solver, 1, in, out);
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  BathmosCall(pc, code);
  PetscFunctionReturn(0);
}

static PetscErrorCode apply(PC pc, Vec x, Vec y) { return applyWith(pc, x, y, bathmos_apply); }

static PetscErrorCode applyTransposed(PC pc, Vec x, Vec y) {
  return applyWith(pc, x, y, bathmos_apply_transposed);
}

static PetscErrorCode setCoordinates(PC pc, PetscInt axes, PetscInt nodes, PetscReal* interlaced) {
  double* columns;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1((size_t)axes * nodes, &columns));
  for (PetscInt k = 0; k < axes * nodes; ++k) columns[k % axes * nodes + k / axes] = interlaced[k];
  const int code =
      bathmos_set_vectors(((Context*)pc->data)->solver, "coordinates", nodes, (int)axes, columns);
  PetscCall(PetscFree(columns));
  BathmosCall(pc, code);
  PetscFunctionReturn(0);
}

static PetscErrorCode setFromOptions(PC pc, BathmosOptions PetscOptionsObject) {
  bathmos_solver solver = ((Context*)pc->data)->solver;
  char type[64] = "AUTO";
  char *settings[mostSettings], *equals;
  PetscInt count = mostSettings;
  PetscBool isGiven;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "Bathmos options");
  PetscCall(PetscOptionsString("-pc_bathmos_type", "The preconditioner", NULL, type, type,
                               sizeof type, &isGiven));
  if (isGiven) BathmosCall(pc, bathmos_set(solver, "type", type));
  PetscCall(PetscOptionsStringArray("-pc_bathmos_set", "KEY=VALUE, or several with commas", NULL,
                                    settings, &count, &isGiven));
  for (PetscInt k = 0; isGiven && k < count; ++k) {
    PetscCall(PetscStrchr(settings[k], '=', &equals));
    PetscCheck(equals, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONG,
               "-pc_bathmos_set takes KEY=VALUE, not %s", settings[k]);
    *equals = 0;
    BathmosCall(pc, bathmos_set(solver, settings[k], equals + 1));
    PetscCall(PetscFree(settings[k]));
  }
  PetscOptionsHeadEnd();
  PetscFunctionReturn(0);
}

PetscErrorCode PCBathmosServeOurKsp(PC pc) {
  PetscBool isOurs;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, BATHMOS_TYPE, &isOurs));
  if (!isOurs) { /* then it has read its options as another type */
    PetscCall(PCSetType(pc, BATHMOS_TYPE));
    PetscObjectOptionsBegin((PetscObject)pc);
    PetscCall(setFromOptions(pc, PetscOptionsObject));
    PetscOptionsEnd();
  }
  ((Context*)pc->data)->servesOurKsp = PETSC_TRUE;
  PetscFunctionReturn(0);
}

static PetscErrorCode view(PC pc, PetscViewer viewer) {
  PetscBool isText;

  PetscFunctionBegin;
  (void)pc;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &isText));
  if (isText) PetscCall(PetscViewerASCIIPrintf(viewer, "  Bathmos %s\n", bathmos_version()));
  PetscFunctionReturn(0);
}

static PetscErrorCode destroy(PC pc) {
  PetscFunctionBegin;
  BathmosCall(pc, bathmos_destroy(&((Context*)pc->data)->solver));
  PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", NULL));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(0);
}

PetscErrorCode PCCreate_Bathmos(PC pc) {
  Context* context;

  PetscFunctionBegin;
  PetscCall(PetscNew(&context));
  pc->data = context;
  pc->ops->setup = setUp;
  pc->ops->apply = apply;
  pc->ops->applytranspose = applyTransposed;
  pc->ops->setfromoptions = setFromOptions;
  pc->ops->view = view;
  pc->ops->destroy = destroy;
  BathmosCall(pc, bathmos_create(PetscObjectComm((PetscObject)pc), &context->solver));
  PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", setCoordinates));
  PetscFunctionReturn(0);
}
