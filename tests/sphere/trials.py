"""Seeded measurements of antennas whose directivity is known, for testing the uncertainty."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from chamber.analysis.pattern import Conditions, ExtraSamples, Pattern
from chamber.analysis.peak_search import next_directions
from chamber.sphere.criterion import equi_angle_intervals, equi_area_regions, mode_limit
from chamber.sphere.grids import compact, equi_angle, equi_area
from tests.sphere.antennas import FREQUENCY_HZ, Dipoles, direction, random_dipoles

GRIDS = ("equi-angle", "equi-area", "compact")


@cache
def grid_for(kind, modes):
    if kind == "equi-angle":
        return equi_angle(equi_angle_intervals(modes))
    return equi_area(equi_area_regions(modes)) if kind == "equi-area" else compact(modes)


def modes_for(radius):
    return mode_limit(radius, FREQUENCY_HZ)


def searched(pattern, antenna):
    """The pattern after a whole peak search."""
    asked = np.empty((0, 2))
    while wanted := next_directions(pattern, [0]):
        asked = np.vstack([asked, wanted])
        pattern = replace(pattern, extra=ExtraSamples(*asked.T, antenna.power(*asked.T)[None]))
    return pattern


def measured(antenna, grid, *, phase=True, snr_db=None, position_deg=0, seed=0, **conditions):
    """With noise in each polarisation relative to the peak, and random errors in position."""
    random = np.random.default_rng(seed)
    theta, phi = grid.point_theta, grid.point_phi
    slips = random.normal(0, np.radians(position_deg) / np.sqrt(2), (2, grid.size))
    field = antenna.field(theta + slips[0], phi + slips[1] / np.maximum(np.sin(theta), 0.1))
    if snr_db is not None:
        size = np.sqrt(antenna.peak_power / 2) * 10 ** (-snr_db / 20)
        field = field + random.normal(0, size, (grid.size, 4)).view(complex)
    return Pattern(
        grid,
        np.array([FREQUENCY_HZ]),
        (field if phase else np.abs(field) ** 2)[None],
        conditions=Conditions(position_error_deg=position_deg or None, **conditions),
    )


@dataclass(frozen=True)
class Trial:
    antenna: Dipoles
    pattern: Pattern
    fault: str
    description: str


def trial(seed):
    """Half of the antennas are phased into a beam. A quarter of the scans have nothing wrong."""
    random = np.random.default_rng([seed, 1])
    radius = random.choice([0.1, 0.3, 0.6, 1.0, 1.6])
    antenna = random_dipoles(seed, radius, random.integers(2, 14))
    if random.integers(2):
        aim = direction(np.arccos(random.uniform(-1, 1)), random.uniform(0, 2 * np.pi))
        steering = np.exp(-2j * np.pi * antenna.positions @ aim)
        antenna = Dipoles(antenna.positions, np.outer(steering, antenna.moments[0]))
    kind, phase = random.choice(GRIDS), bool(random.integers(2))
    fault = ("none", "noise", "coarse", "several")[seed % 4]
    modes, faults = modes_for(radius), {}
    if fault in ("noise", "several"):
        faults["snr_db"] = random.uniform(25, 70)
    if fault in ("coarse", "several"):
        modes = max(4, round(modes * random.uniform(0.3, 0.9)))
    if fault == "several":
        faults["position_deg"] = random.uniform(0, 0.3)
    grid = grid_for(kind, modes)
    pattern = measured(antenna, grid, phase=phase, seed=seed, radius_m=radius, **faults)
    return Trial(antenna, pattern, fault, f"{kind} {phase=} r={radius} N={modes} {faults}")
