"""PETSc's global options."""

from petsc4py import PETSc


def take_options(ksp: PETSc.KSP, krylov: str, options: str) -> None:
    """Replaces the global options, which must then stay until the solve has ended."""
    for key in PETSc.Options().getAll():  # `clear` leaves them as they are
        PETSc.Options().delValue(key)
    PETSc.Options().insertString(
        f"-ksp_type {krylov} -ksp_gmres_restart 100 -ksp_norm_type unpreconditioned "
        f"-options_left 0 {options}"
    )
    ksp.setFromOptions()
