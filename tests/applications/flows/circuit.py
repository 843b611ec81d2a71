"""A Newton step in a transient of a chip's power grid, by modified nodal analysis, in SI units.

Component 0 is the voltage of a node, and 1 the current through a source or an inductor.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flows.grids import sides
from flows.newton import Terms, conserved, local_terms, newton_step, positive
from systems import System


@dataclass(frozen=True)
class Chip:
    layers: int = 2  # of metal, for each of the supply and the return
    pitch: int = 8  # sites between the straps of the top layer; pads are twice as far apart
    gates: float = 0.5  # the share of the sites that have an inverter
    clocks: int = 4  # nets that drive a quarter of the inverters between them
    shorts: float = 0.05  # the share of the vias that are sources of zero volts
    step: float = 1e-11
    seed: int = 1


class Netlist:
    """Node 0 is the ground."""

    def __init__(self, step: float) -> None:
        self.step, self.terms = step, list[Terms]()
        self.state, self.places, self.component = (
            np.zeros((1, 1)),
            np.zeros((1, 2)),
            np.zeros(1, int),
        )

    def add(self, places: np.ndarray, value: np.ndarray | float, component: int = 0) -> np.ndarray:
        new = len(self.state) + np.arange(len(places))
        self.state = np.vstack([self.state, (value + 0.0 * new)[:, None]])
        self.places = np.vstack([self.places, places])
        self.component = np.concatenate([self.component, 0 * new + component])
        return new

    def resistors(self, ends: np.ndarray, ohms: np.ndarray | float) -> None:
        self.terms.append(local_terms(lambda v: conserved((v[0] - v[1]) / ohms), self.state, ends))

    def capacitors(self, ends: np.ndarray, farads: float) -> None:
        old, rate = np.subtract(*self.state[ends, 0]), farads / self.step
        self.terms.append(
            local_terms(lambda v: conserved(rate * (v[0] - v[1] - old)), self.state, ends)
        )

    def branches(self, ends: np.ndarray, volts: np.ndarray | float, henries: float = 0) -> None:
        def law(u: np.ndarray) -> np.ndarray:
            return np.array([u[2], -u[2], u[0] - u[1] - volts - henries / self.step * u[2]])

        current = self.add(self.places[ends[0]], 0, component=1)
        self.terms.append(local_terms(law, self.state, np.vstack([ends, current])))

    def transistors(self, drain_source_gate: np.ndarray, sign: int) -> None:
        def law(v: np.ndarray) -> np.ndarray:
            source, drain = (positive(sign * (v[2] - v[end]) - 0.3) ** 2 for end in (1, 0))
            current = sign * 1.5e-4 * (source - drain) * (1 + 0.1 * sign * (v[0] - v[1]))
            return np.array([current, -current, 0 * current])

        self.terms.append(local_terms(law, self.state, drain_source_gate))


def power_net(net: Netlist, sites: np.ndarray, volts: float, chip: Chip, seed: int) -> np.ndarray:
    """Layers of wires that cross, fed through a package. Returns the nodes of the lowest."""
    rng, shape, places = np.random.default_rng(seed), (*sites.shape[:2], 1), sites.reshape(-1, 2)
    layers = [net.add(places, volts).reshape(shape) for _ in range(chip.layers)]
    for level, layer in enumerate(layers):
        wires = sides(layer, level % 2)
        net.resistors(wires, 2 / 3**level * rng.lognormal(0, 0.5, wires.shape[1]))
        if level:
            vias = np.array([layers[level - 1].ravel(), layer.ravel()])
            shorted = rng.random(layer.size) < chip.shorts
            net.resistors(vias[:, ~shorted], 5)
            net.branches(vias[:, shorted], 0)
    below = layers[-1][:: chip.pitch, :: chip.pitch]
    straps = net.add(net.places[below.ravel()], volts).reshape(below.shape)
    net.resistors(np.hstack([sides(straps, 0), sides(straps, 1)]), 0.05)
    net.resistors(np.array([below.ravel(), straps.ravel()]), 0.1)
    pads = straps[::2, ::2].ravel()
    bumps, package = net.add(net.places[pads], volts), net.add(places.mean(0)[None], volts)
    net.resistors(np.array([pads, bumps]), 0.02)
    net.branches(np.array([bumps, package.repeat(bumps.size)]), 0, henries=1e-10)
    net.branches(np.array([package, [0]]), volts)
    return layers[0].ravel()


def circuit(rows: int, columns: int, chip: Chip) -> System:
    net, rng = Netlist(chip.step), np.random.default_rng(chip.seed)
    sites = np.moveaxis(np.indices((rows, columns)), 0, -1)
    high, low = (power_net(net, sites, volts, chip, 2 * chip.seed + volts) for volts in (1, 0))
    net.capacitors(np.array([high, low]), 2e-14)
    used = np.flatnonzero(rng.random(high.size) < chip.gates)
    outputs = net.add(net.places[high[used]], rng.beta(0.2, 0.2, used.size))
    clocks, drivers = (net.add(rng.random((chip.clocks, 2)) * (rows, columns), 0.5) for _ in "ab")
    net.resistors(np.array([clocks, drivers]), 1)
    net.branches(np.array([drivers, 0 * drivers]), 0.7)
    inputs = outputs[np.arange(used.size) - rng.geometric(0.3, used.size)]
    inputs = np.where(rng.random(used.size) < 0.25, rng.choice(clocks, used.size), inputs)
    for rail, sign in ((low[used], 1), (high[used], -1)):
        net.transistors(np.array([outputs, rail, inputs]), sign)
        net.capacitors(np.array([inputs, rail]), 1e-15)
        net.capacitors(np.array([outputs, rail]), 2e-15)
    net.capacitors(np.array([inputs, outputs]), 3e-16)
    system = newton_step("circuit", net.terms, net.places)
    system.matrix.eliminate_zeros()
    system.component = net.component
    return system.rows(1 + np.lexsort(net.places[1:].T[::-1]))
