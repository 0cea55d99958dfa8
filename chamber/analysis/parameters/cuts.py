"""Cuts through a pattern, for plotting and for their beam figures. Angles are degrees."""

import math
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from chamber.analysis.evaluate import Evaluator
from chamber.analysis.parameters.cut import Cut
from chamber.analysis.parameters.directions import Direction
from chamber.analysis.parameters.figures import Component
from chamber.analysis.parameters.measured_cuts import cone_thetas, meridian_phis
from chamber.analysis.parameters.planes import SAME_PLANE, principal_planes
from chamber.analysis.parameters.polarisation import (
    Reference,
    matching_reference,
    named_reference,
)
from chamber.analysis.parameters.ring import Ring, ring_from_cuts, ring_through
from chamber.analysis.pattern import Pattern, power_of
from chamber.analysis.results import FrequencyResult
from chamber.arrays import Floats, Values
from chamber.errors import InputError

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

    def at_phi(self, phi_deg: float) -> Cut:
        """The whole great circle. Its angle is theta, which is negative on the far half."""
        _require_finite(phi_deg=phi_deg)

        def path(angles: Floats) -> tuple[Floats, Floats]:
            signed = 180 - (180 - angles) % 360
            return np.radians(np.abs(signed)), np.radians((phi_deg + 180 * (signed < 0)) % 360)

        return Cut(self, f"phi = {phi_deg:g}°", path)

    def at_theta(self, theta_deg: float) -> Cut:
        """A conical cut. Its angle is phi."""
        _require_theta(theta_deg)

        def path(angles: Floats) -> tuple[Floats, Floats]:
            return np.full(angles.shape, math.radians(theta_deg)), np.radians(angles % 360)

        return Cut(self, f"theta = {theta_deg:g}°", path, great=math.isclose(theta_deg, 90))

    def great_circle(self, theta_deg: float, phi_deg: float, heading_deg: float) -> Cut:
        """Its angle is from that direction, which it leaves along theta-hat for a heading of 0°."""
        _require_theta(theta_deg)
        _require_finite(phi_deg=phi_deg, heading_deg=heading_deg)
        name = f"through ({theta_deg:g}°, {phi_deg:g}°), heading {heading_deg:g}°"
        start = Direction(math.radians(theta_deg), math.radians(phi_deg))
        return self._through(name, start, math.radians(heading_deg))

    def principal(self) -> list[Cut]:
        """Planes through the peak, in pairs at right angles; or the cuts of cut-only data."""
        if self.cuts_only:
            return [*self.measured_meridians.values(), *self._measured_cones]
        planes = principal_planes(self.evaluator, self.peak, self.peak_field)
        return [self._principal(name, heading) for name, heading in planes.items()]

    @cached_property
    def sampled_power(self) -> Floats:
        return np.asarray(power_of(self.pattern.values[self.frequency_index]).sum(axis=-1))

    @cached_property
    def ring(self) -> Ring | None:
        if self.cuts_only:
            cones = [cut.power for cut in self._measured_cones]
            return ring_from_cuts(self.peak, self.evaluator, cones)
        return ring_through(self.peak, self.evaluator, self.pattern.grid, self.sampled_power)

    @property
    def behind(self) -> Direction:
        """Opposite the peak. For an omnidirectional beam that is half way round its axis."""
        if self.ring:
            return Direction(*map(float, self.ring.turned(np.array(math.pi))))
        return Direction(math.pi - self.peak.theta, self.peak.phi + math.pi)

    @cached_property
    def cuts_only(self) -> bool:
        return self.evaluator.spectrum.coverage.extent == "cuts"

    @cached_property
    def peak_power(self) -> float:
        return self.power_towards(*self.peak)

    @cached_property
    def peak_field(self) -> Values | None:
        """Theta and phi at the peak, as fields or powers, if the pattern has both."""
        if self.pattern.components != "theta-phi":
            return None
        field: Values = self.evaluator.values(*np.array(self.peak)[:, None])[0]
        return field if np.isfinite(field).all() else None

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
    def measured_meridians(self) -> dict[float, Cut]:
        """The great circles of cut-only data, by their phi below 180°."""
        measured = np.isfinite(self.sampled_power)
        phis = meridian_phis(self.pattern.grid, measured) if self.cuts_only else []
        return {phi: self.at_phi(phi) for phi in phis}

    def power_towards(self, theta: float, phi: float) -> float:
        return float(self.evaluator.power(np.array([theta]), np.array([phi]))[0])

    @cached_property
    def _measured_cones(self) -> list[Cut]:
        thetas = cone_thetas(self.pattern.grid, np.isfinite(self.sampled_power))
        return [self.at_theta(theta) for theta in thetas]

    def _principal(self, name: str, heading: float) -> Cut:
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

    def _through(self, name: str, start: Direction, heading: float) -> Cut:
        def path(angles: Floats) -> tuple[Floats, Floats]:
            return start.towards(heading, np.radians(angles))

        return Cut(self, name, path, heading_deg=math.degrees(heading))


def _require_finite(**angles: float) -> None:
    for name, angle in angles.items():
        if not math.isfinite(angle):
            raise InputError(f"{name} must be a finite angle, not {angle}.")


def _require_theta(theta_deg: float) -> None:
    if not 0 <= theta_deg <= 180:
        raise InputError(f"theta_deg must be from 0° to 180°, not {theta_deg}.")
