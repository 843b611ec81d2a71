! The calls of bathmos.h, for Fortran. A solver is a type(c_ptr), the communicator is an integer, and
! strings are Fortran's. Indices count from 1 if starts(1) is 1.
module bathmos
  use, intrinsic :: iso_c_binding
  implicit none
  private :: set, set_vectors, set_matrix, message, version, strlen

  integer(c_int), parameter :: BATHMOS_SUCCESS = 0, BATHMOS_NOT_CONVERGED = 1, BATHMOS_BAD_INPUT = 2
  integer(c_int), parameter :: BATHMOS_BAD_ORDER = 3, BATHMOS_SETUP_FAILED = 4, BATHMOS_FAILURE = 5

  ! bathmos_text gives the strings.
  type, bind(c) :: bathmos_result
    integer(c_int) :: converged, reached_limit, iterations, history_length
    real(c_double) :: residual, scaled_residual, error_estimate, setup_seconds, solve_seconds
    type(c_ptr) :: history, reason, solver, method
  end type

  interface
    integer(c_int) function bathmos_create(comm, solver) bind(c, name="bathmos_create_from_fortran")
      import
      integer(c_int), value :: comm
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int) function bathmos_destroy(solver) bind(c)
      import
      type(c_ptr), intent(inout) :: solver
    end function

    integer(c_int) function set(solver, key, text) bind(c, name="bathmos_set")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: key(*)
      character(kind=c_char), intent(in) :: text(*)
    end function

    integer(c_int) function bathmos_set_criteria(solver, tolerance, absolute, limit) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: tolerance
      real(c_double), value :: absolute
      integer(c_int), value :: limit
    end function

    integer(c_int) function set_vectors(solver, hint, rows, count, entries) &
        bind(c, name="bathmos_set_vectors")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: hint(*)
      integer(c_int64_t), value :: rows
      integer(c_int), value :: count
      real(c_double), intent(in) :: entries(*)
    end function

    integer(c_int) function set_matrix(solver, hint, rows, owned, starts, columns, values) &
        bind(c, name="bathmos_set_matrix")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: hint(*)
      integer(c_int64_t), value :: rows
      integer(c_int64_t), value :: owned
      integer(c_int64_t), intent(in) :: starts(*)
      integer(c_int64_t), intent(in) :: columns(*)
      real(c_double), intent(in) :: values(*)
    end function

    integer(c_int) function bathmos_update(solver, rows, starts, columns, values) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: rows
      integer(c_int64_t), intent(in) :: starts(*)
      integer(c_int64_t), intent(in) :: columns(*)
      real(c_double), intent(in) :: values(*)
    end function

    integer(c_int) function bathmos_set_operator(solver, apply, context) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: apply
      type(c_ptr), value :: context
    end function

    integer(c_int) function bathmos_solve(solver, count, b, x) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      real(c_double), intent(in) :: b(*)
      real(c_double), intent(inout) :: x(*)
    end function

    integer(c_int) function bathmos_solve_transposed(solver, count, b, x) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      real(c_double), intent(in) :: b(*)
      real(c_double), intent(inout) :: x(*)
    end function

    integer(c_int) function bathmos_get_result(solver, outcome) bind(c)
      import
      type(c_ptr), value :: solver
      type(bathmos_result), intent(out) :: outcome
    end function

    integer(c_int) function bathmos_set_up(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int) function bathmos_apply(solver, count, x, y) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: y(*)
    end function

    integer(c_int) function bathmos_apply_transposed(solver, count, x, y) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: y(*)
    end function

    type(c_ptr) function message() bind(c, name="bathmos_message")
      import
    end function

    type(c_ptr) function version() bind(c, name="bathmos_version")
      import
    end function

    pure integer(c_size_t) function strlen(string) bind(c)
      import
      type(c_ptr), value :: string
    end function
  end interface

contains

  integer(c_int) function bathmos_set(solver, key, text)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: key, text
    bathmos_set = set(solver, trim(key)//c_null_char, trim(text)//c_null_char)
  end function

  integer(c_int) function bathmos_set_vectors(solver, hint, rows, count, entries)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: hint
    integer(c_int64_t), intent(in) :: rows
    integer(c_int), intent(in) :: count
    real(c_double), intent(in) :: entries(*)
    bathmos_set_vectors = set_vectors(solver, trim(hint)//c_null_char, rows, count, entries)
  end function

  integer(c_int) function bathmos_set_matrix(solver, hint, rows, owned, starts, columns, values)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: hint
    integer(c_int64_t), intent(in) :: rows, owned, starts(*), columns(*)
    real(c_double), intent(in) :: values(*)
    bathmos_set_matrix = &
      set_matrix(solver, trim(hint)//c_null_char, rows, owned, starts, columns, values)
  end function

  function bathmos_text(string) result(text)
    type(c_ptr), intent(in) :: string
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: k
    call c_f_pointer(string, letters, [strlen(string)])
    allocate (character(size(letters)) :: text)
    do k = 1, size(letters)
      text(k:k) = letters(k)
    end do
  end function

  function bathmos_message() result(text)
    character(:), allocatable :: text
    text = bathmos_text(message())
  end function

  function bathmos_version() result(text)
    character(:), allocatable :: text
    text = bathmos_text(version())
  end function
end module
