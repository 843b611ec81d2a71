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
}

# MUMPS's own choice of an ordering is METIS at these sizes. In the plane AMF is faster.
MUMPS = {
    "single": "-pc_precision single -ksp_type fgmres",
    "amf": "-mat_mumps_icntl_7 2",
    "qamd": "-mat_mumps_icntl_7 6",
    "blr": "-mat_mumps_icntl_35 2 -mat_mumps_icntl_36 1 -mat_mumps_cntl_7 1e-5",
}


def mumps(peer: str, symmetric: bool) -> str:
    """The options of mumps[-WORD]..., for words of MUMPS."""
    return (
        f" -pc_type {'cholesky' if symmetric else 'lu'} -pc_factor_mat_solver_type mumps"
        " -mat_mumps_icntl_14 100 -ksp_max_it 60 "
    ) + " ".join(MUMPS[word] for word in peer.split("-")[1:])


FAMILIES = {
    "ads": "ADS",
    "ams": "AMS",
    "augmented": "augmented Lagrangian",
    "boomeramg": "BoomerAMG",
    "columns": "semicoarsening",
    "cpr": "CPR",
    "gamg": "GAMG",
    "geometric": "geometric multigrid",
    "ilu": "Schwarz with ILU",
    "linear": "a linear coarse level",
    "mumps": "MUMPS",
    "presb": "PRESB",
    "schur": "field split",
    "split": "field split",
}


def title_of(peer: str) -> str:
    family = FAMILIES.get(peer.partition("-")[0], peer.partition(",")[0])
    return family + (", single" if "single" in peer else "")


# The Krylov method and the peers of each kind. A factor is listed where it comes near the best.
Suited = dict[str, tuple[str, list[str]]]
MULTIGRID = ["boomeramg", "boomeramg-0.5", "boomeramg-gentle", "gamg"]
PLAIN: Suited = {
    "diffusion": ("cg", MULTIGRID),
    "transport": ("gmres", ["boomeramg", "boomeramg-gentle", "ilu"]),
    "elasticity": ("cg", ["gamg", "gamg-0.01", "mumps-single", "mumps", "boomeramg-0.5"]),
    "solid": ("cg", []),
    "stokes": ("gmres", ["schur-diagonal"]),
    "oseen": ("gmres", ["schur-simple-ilu", "schur-simple", "schur-commutator"]),
    "darcy": ("gmres", ["schur-darcy", "mumps-single"]),
    "maxwell": ("cg", ["ams", "mumps-single"]),
    "waves": ("gmres", ["ilu", "mumps-single", "mumps"]),
}
FLOWS: Suited = {
    "black-oil": ("gmres", ["cpr-gentle", "cpr"]),
    "poroelasticity": ("gmres", ["ilu-0", "schur-stress", "mumps-single"]),
    "semiconductor": ("gmres", ["ilu-1-overlap", "ilu-1", "gamg-coupled"]),
    "stabilised-flow": ("gmres", ["ilu-1", "ilu-0", "schur-simple-ilu"]),
    "buoyant-flow": ("gmres", ["ilu-1", "ilu-0", "gamg-coupled"]),
    "compressible": ("gmres", ["ilu-0-bicgstab", "ilu-0"]),
    "ice-sheet": ("cg", ["columns", "mumps-single"]),
    "mantle": ("gmres", ["schur-mass-linear", "schur-mass-gamg"]),
    "neumann": ("cg", ["boomeramg", "boomeramg-0.5"]),
    "cahn-hilliard": ("gmres", ["ilu-0", "presb"]),
    "recirculation": ("gmres", ["boomeramg", "boomeramg-air", "ilu-1-bicgstab"]),
    "circuit": ("gmres", ["mumps-qamd", "mumps-single-qamd", "mumps-amf"]),
}
STRUCTURES: Suited = {
    "multipliers": ("gmres", ["mumps-single", "mumps-single-blr", "mumps", "augmented-factored"]),
    "jointed": ("cg", ["mumps-single", "mumps", "gamg-factored"]),
    "shell": ("cg", ["mumps-single", "mumps-single-amf", "mumps", "mumps-amf"]),
    "rubber": ("cg", ["mumps-single", "mumps-single-blr", "mumps"]),
    "thermoelastic": ("gmres", ["split-gamg-sweeps"]),
    "high-order": ("cg", ["linear-boomeramg", "mumps-single"]),
    "hybrid": ("cg", ["linear-icc", "linear-boomeramg", "mumps-single"]),
    "magnetostatics": ("cg", ["ams", "ams-singular"]),
    "grad-div": ("cg", ["ads", "mumps-single", "mumps"]),
    "vibration": ("gmres", ["mumps-single-blr", "mumps-single", "mumps"]),
    "topology": ("cg", ["geometric-2", "geometric", "gamg-factored"]),
    "control": ("gmres", ["presb", "presb-gentle"]),
    "nonlocal": ("cg", ["gamg-sweeps", "gamg-plain"]),
    "network": ("cg", ["boomeramg-gentle", "boomeramg-0.5", "boomeramg"]),
}
SUITED = PLAIN | FLOWS | STRUCTURES

# A flow in the plane has small separators, and nothing comes near its factor.
IN_THE_PLANE = {"oseen": ["mumps-single-amf", "mumps-amf", "mumps-single"]}
