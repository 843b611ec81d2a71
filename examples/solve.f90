! mpif90 solve.f90 $(pkg-config --cflags --libs bathmos)
! The five-point Laplacian, with each rank's rows in plain arrays. The solution is all ones.
program solve
  use, intrinsic :: iso_c_binding
  use bathmos
  use mpi
  implicit none
  integer(c_int64_t), parameter :: n = 100
  integer(c_int64_t) :: before, rows, i, row, count, around(5)
  integer(c_int64_t), allocatable :: starts(:), columns(:)
  real(c_double), allocatable :: values(:), b(:), x(:)
  integer :: rank, ranks, status, k
  type(c_ptr) :: solver
  type(bathmos_result) :: outcome

  call MPI_Init(status)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, status)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, status)

  before = n*n*rank/ranks
  rows = n*n*(rank + 1)/ranks - before
  allocate (starts(rows + 1), columns(5*rows), values(5*rows), b(rows), x(rows))
  count = 0
  starts(1) = 1
  do i = 1, rows
    row = before + i
    around = [row, row - n, row + n, row - 1, row + 1]
    if (mod(row, n) == 1) around(4) = 0
    if (mod(row, n) == 0) around(5) = 0
    do k = 1, 5
      if (around(k) < 1 .or. around(k) > n*n) cycle
      count = count + 1
      columns(count) = around(k)
      values(count) = merge(4, -1, k == 1)
    end do
    starts(i + 1) = count + 1
    b(i) = sum(values(starts(i):count))
  end do
  x = 0

  call check(bathmos_create(MPI_COMM_WORLD, solver))
  call check(bathmos_set(solver, "Convergence Tolerance", "1e-10"))
  call check(bathmos_update(solver, rows, starts, columns, values))
  call check(bathmos_solve(solver, 1, b, x))
  call check(bathmos_get_result(solver, outcome))
  if (rank == 0) print '(a, ": ", a, " after ", i0, " iterations")', &
    bathmos_text(outcome%method), bathmos_text(outcome%reason), outcome%iterations
  call check(bathmos_destroy(solver))

  call MPI_Finalize(status)
  if (.not. all(abs(x - 1) < 1e-6)) error stop "the solution is wrong"

contains

  subroutine check(code)
    integer(c_int), intent(in) :: code
    if (code == BATHMOS_SUCCESS) return
    print '(a)', bathmos_message()
    call MPI_Abort(MPI_COMM_WORLD, code, status)
  end subroutine
end program
