"""The systems of structural and electromagnetic codes."""

from __future__ import annotations

from collections.abc import Callable

from meshes import duct, mesh
from structures.control import control
from structures.high_order import hierarchical, hybrid
from structures.joints import assembly, bearing, bolted
from structures.networks import network
from structures.peridynamics import peridynamics
from structures.shells import Fuselage, shell
from structures.solids import cylinder, rubber, thermoelastic, topology, vibration
from structures.whitney import Magnet, grad_div, magnetostatics, without_gradient
from systems import System

# Each takes the factor by which a 3D mesh is finer.
SYSTEMS: dict[str, Callable[[float], System]] = {
    "assembly": lambda f: assembly(bearing(6.6 / f)),
    "bolted": lambda f: bolted(bearing(6.6 / f)),
    "shell": lambda f: shell(Fuselage(), (round(10 * f**1.5), round(6 * f**1.5))),
    "rubber": lambda f: rubber(
        cylinder(2.5, round(28 * f), round(36 * f)), 0.499, stretch=1.4, twist=0.6
    ),
    "thermoelastic": lambda f: thermoelastic(mesh(duct, 0.04 / f), metres=0.1, step=10),
    "high-order": lambda f: hierarchical(mesh(duct, 0.1 / f), 4, contrast=100),
    "hybrid": lambda f: hybrid(mesh(duct, 0.095 / f), 2, contrast=100),
    "magnetostatics": lambda f: without_gradient(
        magnetostatics(Magnet(), 0.034 / f, regularisation=1e-6)
    ),
    "grad-div": lambda f: grad_div(mesh(duct, 0.05 / f), contrast=100),
    "vibration": lambda f: vibration(mesh(duct, 0.038 / f), frequency=4.2),
    "topology": lambda f: topology(2, 4 * round(6 * f), 1e9, bays=3, radius=0.07, seed=1),
    "control": lambda f: control(mesh(duct, 0.035 / f), regularisation=1e-6),
    "peridynamics": lambda f: peridynamics(
        (round(47 * f), round(25 * f), round(25 * f)), 3.015, notch=0.4, seed=1
    ),
    "network": lambda f: network(round(200_000 * f**3), 4, decades=6, seed=1),
}
