"""The options of PETSc for each peer, and the peers that suit each kind of system."""


def boomeramg(prefix: str = "", threshold: float = 0.5, aggressive: int = 1) -> str:
    keys = f"strong_threshold {threshold},agg_nl {aggressive},"
    keys += "coarsen_type HMIS,interp_type ext+i,P_max 4"
    return f"-{prefix}pc_type hypre " + "".join(
        f"-{prefix}pc_hypre_boomeramg_{key} " for key in keys.split(",")
    )


def schur(factorisation: str, pressure: str) -> str:
    return (
        f"-pc_type fieldsplit -pc_fieldsplit_type schur "
        f"-pc_fieldsplit_schur_fact_type {factorisation} "
        f"-pc_fieldsplit_schur_precondition selfp "
        f"-fieldsplit_u_ksp_type preonly -fieldsplit_p_ksp_type preonly {pressure} "
    )


OPTIONS = {
    "boomeramg": boomeramg(threshold=0.25),
    "boomeramg-0.5": boomeramg(),
    "boomeramg-gentle": boomeramg(aggressive=0),
    "gamg": "-pc_type gamg",
    "gamg-0.01": "-pc_type gamg -pc_gamg_threshold 0.01",
    "ilu": "-pc_type asm",
    "schur-diagonal": schur("upper", "-fieldsplit_p_pc_type jacobi")
    + boomeramg("fieldsplit_u_", aggressive=0),
    "schur-simple": schur("upper", boomeramg("fieldsplit_p_", 0.25, 0))
    + boomeramg("fieldsplit_u_", aggressive=0),
    "schur-darcy": schur("full", boomeramg("fieldsplit_p_", 0.25, 0))
    + "-fieldsplit_u_pc_type bjacobi",
    "schur-commutator": schur("upper", "-fieldsplit_p_pc_type lsc -fieldsplit_p_pc_lsc_scale_diag")
    + boomeramg("fieldsplit_p_lsc_", 0.25, 0)
    + " -fieldsplit_p_lsc_ksp_type preonly -pc_fieldsplit_schur_precondition self "
    + boomeramg("fieldsplit_u_", aggressive=0),
    "schur-simple-ilu": schur("upper", boomeramg("fieldsplit_p_", 0.25, 0))
    + " -fieldsplit_u_pc_type asm",
    "ams": "-pc_type hypre -pc_hypre_type ams",
    "mumps": "-pc_type lu -pc_factor_mat_solver_type mumps -mat_mumps_icntl_14 100",
}
FAMILIES = {
    "boomeramg": "BoomerAMG",
    "gamg": "GAMG",
    "ilu": "Schwarz with ILU",
    "schur": "field split",
    "ams": "AMS",
    "mumps": "MUMPS",
}
TITLES = {peer: FAMILIES[peer.partition("-")[0]] for peer in OPTIONS}
MULTIGRID = ["boomeramg", "boomeramg-0.5", "boomeramg-gentle", "gamg"]
SUITED = {
    "diffusion": ("cg", MULTIGRID),
    "transport": ("gmres", ["boomeramg", "boomeramg-gentle", "ilu"]),
    "elasticity": ("cg", ["boomeramg-0.5", "boomeramg-gentle", "gamg", "gamg-0.01", "mumps"]),
    "solid": ("cg", []),
    "stokes": ("gmres", ["schur-diagonal"]),
    "oseen": ("gmres", ["schur-simple", "schur-simple-ilu", "schur-commutator", "mumps"]),
    "darcy": ("gmres", ["schur-darcy", "mumps"]),
    "maxwell": ("cg", ["ams", "mumps"]),
    "waves": ("gmres", ["ilu", "mumps"]),
}
