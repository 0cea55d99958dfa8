"""An omnidirectional beam, which goes all round some axis: on a great circle, or on a cone."""

import math
from dataclasses import dataclass

import numpy as np

from chamber.analysis.evaluate import Evaluator
from chamber.analysis.parameters.directions import Direction
from chamber.arrays import Floats
from chamber.sphere.grid import RingGrid
from chamber.sphere.vectors import angles, unit_vectors

_ALL_ROUND = np.linspace(0, 2 * np.pi, 72, endpoint=False)


@dataclass(frozen=True, eq=False)
class Ring:
    """The circle that the peak sweeps out as it turns about an axis. Angles are radians."""

    peak: Direction
    axis: Floats

    @property
    def radius(self) -> float:
        return float(self.from_the_axis(*np.array(self.peak)))

    @property
    def heading(self) -> float:
        """The way in which it leaves the peak."""
        return self.peak.heading_of(np.cross(self.axis, self.peak.vector))

    def from_the_axis(self, theta: Floats, phi: Floats) -> Floats:
        return np.asarray(np.arccos(np.clip(unit_vectors(theta, phi) @ self.axis, -1, 1)))

    def turned(self, turn: Floats) -> tuple[Floats, Floats]:
        """Theta and phi of the peak, turned so far about the axis."""
        peak = self.peak.vector
        centre = self.axis * (self.axis @ peak)
        cos, sin = np.cos(turn)[..., None], np.sin(turn)[..., None]
        return angles(centre + (peak - centre) * cos + np.cross(self.axis, peak) * sin)


def ring_through(
    peak: Direction, evaluator: Evaluator, grid: RingGrid, power: Floats
) -> Ring | None:
    """A circle that stays above half power all round, with less than that in its middle."""
    evenness = {}
    for axis in _likely_axes(grid, evaluator.spectrum.coverage.weights() * np.nan_to_num(power)):
        ring = Ring(peak, axis * math.copysign(1, axis @ peak.vector))
        levels = evaluator.power(*np.column_stack([angles(ring.axis), ring.turned(_ALL_ROUND)]))
        middle, half, all_round = levels[0], levels[1] / 2, levels[1:]
        if np.all(all_round > half) and not middle > half:
            # Rounded, so that z wins over an axis that is z but for rounding error.
            evenness[ring] = round(float(all_round.min() / half), 3)
    return max(evenness, key=evenness.__getitem__, default=None)


def ring_from_cuts(peak: Direction, evaluator: Evaluator, cones: list[Floats]) -> Ring | None:
    """Cuts can miss a tilted beam's circle. Even conical cuts then vouch for one about z."""
    ring = Ring(peak, np.array([0, 0, math.copysign(1, math.cos(peak.theta))]))
    there_and_behind = ring.turned(np.array([0, np.pi]))
    middle, top, behind = evaluator.power(*np.column_stack([angles(ring.axis), there_and_behind]))
    even = cones and all(cone.min() > cone.max() / 2 for cone in cones)
    return ring if even and behind > top / 2 and not middle > top / 2 else None


def _likely_axes(grid: RingGrid, radiated: Floats) -> Floats:
    """z, then the principal axes of the radiated power."""
    directions = unit_vectors(grid.point_theta, grid.point_phi)
    _, axes = np.linalg.eigh((directions.T * radiated) @ directions)
    return np.vstack([[0, 0, 1], axes.T])
