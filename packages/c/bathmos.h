/* The C interface of Bathmos: a sparse linear solver on distributed compressed rows.
 *
 * Each call returns one of the codes below. Those that take a solver are collective over its
 * communicator, and give the same code on every rank, but for bathmos_get_result and
 * bathmos_destroy. Arrays are copied. The rows of the ranks follow each other, and several vectors
 * lie one after the other. Only one thread may call at a time. */

#ifndef BATHMOS_H
#define BATHMOS_H

#include <bathmos_version.h>

#include <mpi.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
  BATHMOS_SUCCESS = 0,
  BATHMOS_NOT_CONVERGED = 1, /* x is the best solution that was found */
  BATHMOS_BAD_INPUT = 2,     /* a null pointer, an index, a key or a value */
  BATHMOS_BAD_ORDER = 3,     /* something else must be called first */
  BATHMOS_SETUP_FAILED = 4,  /* the method does not suit the matrix */
  BATHMOS_FAILURE = 5        /* any other, such as a lack of memory; it may be one rank's alone */
};

typedef struct bathmos_state* bathmos_solver;

/* Its pointers hold until the next solve. */
typedef struct {
  int converged;
  int reached_limit; /* of the iterations */
  int iterations;
  int history_length;
  double residual;        /* ||b - A x|| / ||b||, computed afresh, in the worst column */
  double scaled_residual; /* the same with the rows equilibrated */
  double error_estimate;  /* of ||x - exact|| / ||x|| */
  double setup_seconds;
  double solve_seconds;
  const double* history; /* the relative residual at iteration 0, 1, ... */
  const char* reason;
  const char* solver;
  const char* method;
} bathmos_result;

/* y = A x, or its transpose, for one vector. It returns 0 if all went well. */
typedef int (*bathmos_operator)(void* context, int transposed, const double* x, double* y);

/* MPI must be running. Kokkos is started if it is not. */
int bathmos_create(MPI_Comm comm, bathmos_solver* solver);
int bathmos_create_from_fortran(MPI_Fint comm, bathmos_solver* solver);

/* It leaves a null solver, which may be destroyed again. */
int bathmos_destroy(bathmos_solver* solver);

/* Any key of a solve, of Belos or of the preconditioner, with a slash after each sublist. "type"
 * names the preconditioner, and comes before its keys. What has been set up is dropped. */
int bathmos_set(bathmos_solver solver, const char* key, const char* value);

/* For the next solves, which keep what has been set up. */
int bathmos_set_criteria(bathmos_solver solver, double tolerance, double absolute_tolerance,
                         int max_iterations);

/* The hints "coordinates", "near null space", "fields" and "vertices". A count of 0 takes one back.
 */
int bathmos_set_vectors(bathmos_solver solver, const char* hint, int64_t rows, int count,
                        const double* entries);

/* The hints "gradient" and "schur matrix", of whose columns this rank owns so many. */
int bathmos_set_matrix(bathmos_solver solver, const char* hint, int64_t rows, int64_t owned_columns,
                       const int64_t* starts, const int64_t* columns, const double* values);

/* Gives the first matrix, or the next. If its pattern is that of the last, it counts as new values.
 * `starts` has rows + 1 entries, and all indices count from the first of them: 0 or 1. The columns
 * are global, in any order. Repeats are summed. */
int bathmos_update(bathmos_solver solver, int64_t rows, const int64_t* starts,
                   const int64_t* columns, const double* values);

/* This is then what is solved, and the matrix serves the preconditioner alone. Null ends that. */
int bathmos_set_operator(bathmos_solver solver, bathmos_operator apply, void* context);

/* Solves for `count` vectors, from the guess in x. */
int bathmos_solve(bathmos_solver solver, int count, const double* b, double* x);
int bathmos_solve_transposed(bathmos_solver solver, int count, const double* b, double* x);
int bathmos_get_result(bathmos_solver solver, bathmos_result* result);

/* For a Krylov solver of your own: y = M x, where M approximates the inverse. The first apply after
 * an update sets M up, unless bathmos_set_up has. */
int bathmos_set_up(bathmos_solver solver);
int bathmos_apply(bathmos_solver solver, int count, const double* x, double* y);
int bathmos_apply_transposed(bathmos_solver solver, int count, const double* x, double* y);

/* Why this thread's last call gave the code that it did. It holds until the next call. */
const char* bathmos_message(void);

/* Of the library that is linked; and its options, as lines of "name: value". */
const char* bathmos_version(void);
const char* bathmos_configuration(void);

#ifdef __cplusplus
}
#endif

#endif
