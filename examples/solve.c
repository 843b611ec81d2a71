/* mpicc solve.c $(pkg-config --cflags --libs bathmos)
 * The five-point Laplacian, with each rank's rows in plain arrays. The solution is all ones. */

#include <bathmos.h>

#include <stdio.h>
#include <stdlib.h>

static void check(int code) {
  if (code == BATHMOS_SUCCESS) return;
  fprintf(stderr, "%s\n", bathmos_message());
  MPI_Abort(MPI_COMM_WORLD, code);
}

int main(int argc, char** argv) {
  const int64_t n = 100;
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  const int64_t first = n * n * rank / ranks, rows = n * n * (rank + 1) / ranks - first;
  int64_t* starts = calloc(rows + 1, sizeof *starts);
  int64_t* columns = calloc(5 * rows, sizeof *columns);
  double* values = calloc(5 * rows, sizeof *values);
  double* b = calloc(rows, sizeof *b);
  double* x = calloc(rows, sizeof *x);
  for (int64_t i = 0, count = 0; i < rows; starts[++i] = count) {
    const int64_t row = first + i;
    const int64_t around[] = {row, row - n, row + n, row % n > 0 ? row - 1 : -1,
                              row % n < n - 1 ? row + 1 : -1};
    for (int k = 0; k < 5; ++k) {
      if (around[k] < 0 || around[k] >= n * n) continue;
      columns[count] = around[k];
      b[i] += values[count++] = k == 0 ? 4 : -1;
    }
  }

  bathmos_solver solver;
  bathmos_result result;
  check(bathmos_create(MPI_COMM_WORLD, &solver));
  check(bathmos_set(solver, "Convergence Tolerance", "1e-10"));
  check(bathmos_update(solver, rows, starts, columns, values));
  check(bathmos_solve(solver, 1, b, x));
  check(bathmos_get_result(solver, &result));
  if (rank == 0)
    printf("%s: %s after %d iterations\n", result.method, result.reason, result.iterations);
  check(bathmos_destroy(&solver));

  int wrong = 0;
  for (int64_t i = 0; i < rows; ++i) wrong |= !(x[i] > 1 - 1e-6 && x[i] < 1 + 1e-6);
  free(starts);
  free(columns);
  free(values);
  free(b);
  free(x);
  MPI_Finalize();
  return wrong;
}
