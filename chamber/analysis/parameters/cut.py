"""One cut through a pattern: its levels and its beam. Angles are degrees."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from chamber.analysis.parameters.beam import beam_along
from chamber.analysis.parameters.decibels import levels_db
from chamber.analysis.parameters.figures import Beam
from chamber.analysis.parameters.polarisation import stronger_component
from chamber.arrays import Bools, Floats

if TYPE_CHECKING:
    from chamber.analysis.parameters.cuts import Cutter

# From degrees along a cut to theta and phi in radians.
Path = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Cut:
    """Levels are in dB from the pattern's peak, no lower than -100, and NaN if not measured."""

    cutter: "Cutter" = field(repr=False)
    name: str
    path: Path = field(repr=False)
    great: bool = True
    """Whether it is a great circle."""
    heading_deg: float | None = None
    step_deg: float | None = None
    """For listing levels at round angles. The beam needs the cutter's own step."""

    @property
    def angles_deg(self) -> Floats:
        if self.step_deg is None:
            return self.cutter.angles_deg
        last = int(180 / self.step_deg + 1e-9)
        return (np.arange(-last, last + 1.0) * self.step_deg).round(9)

    @property
    def theta_deg(self) -> Floats:
        return np.degrees(self._directions[0])

    @property
    def phi_deg(self) -> Floats:
        return np.degrees(self._directions[1])

    @property
    def level_db(self) -> Floats:
        """Of all the polarisations that were measured, together."""
        return self._relative_db(self.power)

    @property
    def co_polar(self) -> str | None:
        """What `co_db` is the level of. None where the data cannot be split that way."""
        return self._parts[0] if self._parts else None

    @property
    def co_db(self) -> Floats | None:
        return self._relative_db(self._parts[1]) if self._parts else None

    @property
    def cross_db(self) -> Floats | None:
        return self._relative_db(self._parts[2]) if self._parts else None

    @cached_property
    def power(self) -> Floats:
        """On the pattern's own scale."""
        return self.cutter.evaluator.power(*self._directions)

    @cached_property
    def beam(self) -> Beam:
        def power_at(angles: Floats) -> Floats:
            return self.cutter.evaluator.power(*self.path(angles))

        angles, power = self.angles_deg[1:], self.power[1:]
        beam = beam_along(self.name, power_at, angles, power, self._on_the_ring)
        beam.heading_deg = self.heading_deg
        return beam

    def _on_the_ring(self, angles: Floats, within_deg: float) -> Bools:
        ring = self.cutter.ring
        if ring is None:
            return np.zeros(angles.shape, dtype=bool)
        distance = np.abs(ring.from_the_axis(*self.path(angles)) - ring.radius)
        return np.asarray(np.degrees(distance) < within_deg)

    @cached_property
    def _directions(self) -> tuple[Floats, Floats]:
        return self.path(self.angles_deg)

    @cached_property
    def _parts(self) -> tuple[str, Floats, Floats] | None:
        cutter, wanted = self.cutter, self.cutter.wanted
        if wanted is None:
            return None
        values = cutter.evaluator.values(*self._directions)
        if cutter.co_polar == "auto" and not np.iscomplexobj(values):
            # Without phase there are only theta and phi, and which is wanted turns with phi.
            wanted = stronger_component(np.nansum(values, axis=0), cutter.peak)
        parts = wanted.split(values, self._directions[1])
        return None if parts is None else (wanted.label, *parts)

    def _relative_db(self, power: Floats) -> Floats:
        return levels_db(power / self.cutter.peak_power)
