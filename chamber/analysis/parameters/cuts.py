"""Cuts through a pattern, for plotting and for their beam figures. Angles are degrees."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from chamber.analysis.evaluate import Evaluator
from chamber.analysis.extent import coverage_of
from chamber.analysis.parameters.beam import beam_along
from chamber.analysis.parameters.decibels import levels_db
from chamber.analysis.parameters.directions import Direction
from chamber.analysis.parameters.figures import Beam, Component
from chamber.analysis.parameters.measured_cuts import cone_thetas, meridian_phis
from chamber.analysis.parameters.planes import SAME_PLANE, principal_planes
from chamber.analysis.parameters.polarisation import (
    Reference,
    matching_reference,
    named_reference,
    stronger_component,
)
from chamber.analysis.parameters.ring import Ring, ring_through
from chamber.analysis.pattern import Pattern
from chamber.analysis.results import FrequencyResult
from chamber.arrays import Bools, Floats, Values
from chamber.errors import InputError

# From degrees along a cut to theta and phi in radians.
Path = Callable[[Floats], tuple[Floats, Floats]]

_STEPS_BETWEEN_SAMPLES = 3
_MOST_STEPS_A_DEGREE = 50


class Cutter:
    """Makes cuts at one frequency. `result` says where the peak is."""

    def __init__(
        self,
        pattern: Pattern,
        frequency_index: int,
        result: FrequencyResult,
        co_polar: Component | Literal["auto"] = "auto",
        evaluator: Evaluator | None = None,
    ):
        if co_polar != "auto" and co_polar not in get_args(Component):
            choices = ", ".join(get_args(Component))
            raise InputError(f"co_polar must be auto or one of {choices}, not {co_polar!r}.")
        if result.peak_theta_deg is None or result.peak_phi_deg is None:
            raise InputError("The pattern has no peak at this frequency, so it has no cuts.")
        self.pattern = pattern
        self.frequency_index = frequency_index
        self.evaluator = evaluator or Evaluator(pattern, frequency_index)
        self.co_polar = co_polar
        self.peak = Direction(*map(math.radians, (result.peak_theta_deg, result.peak_phi_deg)))

    def at_phi(self, phi_deg: float) -> "Cut":
        """The whole great circle. Its angle is theta, which is negative on the far half."""
        _require_finite(phi_deg=phi_deg)

        def path(angles: Floats) -> tuple[Floats, Floats]:
            signed = 180 - (180 - angles) % 360
            return np.radians(np.abs(signed)), np.radians((phi_deg + 180 * (signed < 0)) % 360)

        return Cut(self, f"phi = {phi_deg:g}°", path)

    def at_theta(self, theta_deg: float) -> "Cut":
        """A conical cut. Its angle is phi."""
        _require_theta(theta_deg)

        def path(angles: Floats) -> tuple[Floats, Floats]:
            return np.full(angles.shape, math.radians(theta_deg)), np.radians(angles % 360)

        return Cut(self, f"theta = {theta_deg:g}°", path, great=math.isclose(theta_deg, 90))

    def great_circle(self, theta_deg: float, phi_deg: float, heading_deg: float) -> "Cut":
        """Its angle is from that direction, which it leaves along theta-hat for a heading of 0°."""
        _require_theta(theta_deg)
        _require_finite(phi_deg=phi_deg, heading_deg=heading_deg)
        name = f"through ({theta_deg:g}°, {phi_deg:g}°), heading {heading_deg:g}°"
        start = Direction(math.radians(theta_deg), math.radians(phi_deg))
        return self._through(name, start, math.radians(heading_deg))

    def principal(self) -> list["Cut"]:
        """Planes through the peak, in pairs at right angles; or the cuts of cut-only data."""
        if self.cuts_only:
            cones = cone_thetas(self.pattern.grid, np.isfinite(self.sampled_power))
            return [*self.measured_meridians.values(), *map(self.at_theta, cones)]
        planes = principal_planes(self.evaluator, self.peak, self.peak_field)
        return [self._principal(name, heading) for name, heading in planes.items()]

    @property
    def sampled_power(self) -> Floats:
        return np.asarray(self.pattern.power[self.frequency_index])

    @cached_property
    def ring(self) -> Ring | None:
        return ring_through(self.peak, self.evaluator, self.pattern.grid, self.sampled_power)

    @property
    def behind(self) -> Direction:
        """Opposite the peak. For an omnidirectional beam that is half way round its axis."""
        if self.ring:
            return Direction(*map(float, self.ring.turned(np.array(math.pi))))
        return Direction(math.pi - self.peak.theta, self.peak.phi + math.pi)

    @cached_property
    def cuts_only(self) -> bool:
        return coverage_of(self.pattern).extent == "cuts"

    @cached_property
    def peak_power(self) -> float:
        return self.power_towards(*self.peak)

    @cached_property
    def peak_field(self) -> Values | None:
        """Theta and phi at the peak, as fields or powers, if the pattern has both."""
        if self.pattern.components != "theta-phi":
            return None
        return np.asarray(self.evaluator.values(*np.array(self.peak)[:, None])[0])

    @cached_property
    def wanted(self) -> Reference | None:
        if self.peak_field is None:
            return None
        if self.co_polar == "auto":
            return matching_reference(self.peak_field, self.peak)
        return named_reference(self.co_polar, self.peak)

    @cached_property
    def angles_deg(self) -> Floats:
        """From -180° to 180°, finely enough to show every lobe that the grid can hold."""
        grid = self.pattern.grid
        spacing = min([2 * np.pi / grid.counts.max(), np.ptp(grid.theta) / grid.rings or np.inf])
        per_degree = math.ceil(_STEPS_BETWEEN_SAMPLES / math.degrees(spacing) - 0.05)
        return np.linspace(-180, 180, 360 * min(max(per_degree, 1), _MOST_STEPS_A_DEGREE) + 1)

    @cached_property
    def measured_meridians(self) -> dict[float, "Cut"]:
        """The great circles of cut-only data, by their phi below 180°."""
        measured = np.isfinite(self.sampled_power)
        phis = meridian_phis(self.pattern.grid, measured) if self.cuts_only else []
        return {phi: self.at_phi(phi) for phi in phis}

    def power_towards(self, theta: float, phi: float) -> float:
        return float(self.evaluator.power(np.array([theta]), np.array([phi]))[0])

    def _principal(self, name: str, heading: float) -> "Cut":
        ring = self.ring
        if ring is None or abs(math.remainder(heading - ring.heading, math.pi)) > SAME_PLANE:
            return self._through(name, self.peak, math.remainder(heading, math.pi))
        # A plane would touch a tilted omnidirectional beam and leave it again, so follow the beam.
        great = abs(ring.radius - math.pi / 2) < math.radians(1)
        return Cut(
            self,
            name if great else "round the axis",
            lambda angles: ring.turned(np.radians(angles)),
            great,
            math.degrees(ring.heading),
        )

    def _through(self, name: str, start: Direction, heading: float) -> "Cut":
        def path(angles: Floats) -> tuple[Floats, Floats]:
            return start.towards(heading, np.radians(angles))

        return Cut(self, name, path, heading_deg=math.degrees(heading))


@dataclass(frozen=True, eq=False)
class Cut:
    """Levels are in dB from the pattern's peak, no lower than -100, and NaN if not measured."""

    cutter: Cutter = field(repr=False)
    name: str
    path: Path = field(repr=False)
    great: bool = True
    """Whether it is a great circle."""
    heading_deg: float | None = None

    @property
    def angles_deg(self) -> Floats:
        return self.cutter.angles_deg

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


def _require_finite(**angles: float) -> None:
    for name, angle in angles.items():
        if not math.isfinite(angle):
            raise InputError(f"{name} must be a finite angle, not {angle}.")


def _require_theta(theta_deg: float) -> None:
    if not 0 <= theta_deg <= 180:
        raise InputError(f"theta_deg must be from 0° to 180°, not {theta_deg}.")
