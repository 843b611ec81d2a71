"""The coupled Jacobians of flows, solids and devices."""

from __future__ import annotations

from collections.abc import Callable

from flows.black_oil import Reservoir, black_oil
from flows.boundary_layer import boundary_layer
from flows.cahn_hilliard import cahn_hilliard
from flows.circuit import Chip, circuit
from flows.compressible import Stream, compressible
from flows.grids import finer
from flows.ice_sheet import Glacier, ice_sheet
from flows.mantle import Sinkers, mantle
from flows.poroelasticity import Ground, poroelasticity
from flows.recirculation import recirculation
from flows.semiconductor import Diode, semiconductor
from flows.stabilised_flow import buoyant_flow, stabilised_flow
from meshes import duct, mesh
from systems import System

# Each takes the factor by which a 3D mesh is finer.
SYSTEMS: dict[str, Callable[[float], System]] = {
    "black-oil": lambda f: black_oil(finer((60, 45, 20), f), Reservoir()),
    "poroelasticity": lambda f: poroelasticity(finer((34, 26, 24), f), Ground()),
    "semiconductor": lambda f: semiconductor(finer((40, 28, 32), f), Diode()),
    "stabilised-flow": lambda f: stabilised_flow(mesh(duct, 0.13), mesh(duct, 0.04 / f), 0.004),
    "buoyant-flow": lambda f: buoyant_flow(finer((25, 25, 25), f), (1, 1, 1), 1e5),
    "compressible": lambda f: compressible(finer((48, 16, 40), f), Stream()),
    "ice-sheet": lambda f: ice_sheet((round(128 * f**1.5), round(44 * f**1.5), 10), Glacier()),
    "mantle": lambda f: mantle(finer((15, 15, 15), f), Sinkers()),
    "boundary-layer": lambda f: boundary_layer(finer((128, 24, 64), f), 1e-6),
    "cahn-hilliard": lambda f: cahn_hilliard(finer((36, 36, 36), f)),
    "recirculation": lambda f: recirculation(finer((64, 56, 48), f), 1e3, (2, 2, 1)),
    "circuit": lambda f: circuit(round(200 * f**1.5), round(170 * f**1.5), Chip()),
}
