"""The polarisation ellipse, and a field's parts along a wanted polarisation and across it."""

import math
from dataclasses import dataclass

import numpy as np

from chamber.analysis.parameters.decibels import FLOOR, FLOOR_DB, decibels
from chamber.analysis.parameters.directions import Direction
from chamber.analysis.parameters.figures import Component, Polarisation
from chamber.arrays import Floats, Values

_NEAR_THE_AXIS = math.radians(45)
# A linear field this close to one of the usual references is taken to be meant as that.
_ALIGNED = math.radians(10)
_LINEAR_ABOVE_DB = 40.0
# Nearer to a pole, theta and phi turn too fast for their powers to be co- and cross-polar.
POLAR_CAP = math.radians(10)


@dataclass(frozen=True)
class Reference:
    """A polarisation, defined in every direction."""

    label: str
    tilt: float = 0.0
    """From theta-hat towards phi-hat, at phi = 0."""
    winding: int = 0
    """How the tilt changes with phi: -1 for Ludwig 3 about +z, and 1 about -z."""
    hand: int = 0
    """1 for left circular, -1 for right circular and 0 for linear."""

    def split(self, values: Values, phi: Floats | float) -> tuple[Floats, Floats] | None:
        """Co- and cross-polar power, from (..., theta and phi). None if that needs phase."""
        along_theta, along_phi = values[..., 0], values[..., 1]
        tilt = self.tilt + self.winding * np.asarray(phi)
        cos, sin = np.cos(tilt), np.sin(tilt)
        if not np.iscomplexobj(values):
            if self.hand or np.any(np.abs(cos * sin) > 1e-6):
                return None
            co = along_theta * cos**2 + along_phi * sin**2
            return co, along_theta * sin**2 + along_phi * cos**2
        if self.hand:
            turned = 1j * self.hand * along_phi
            return np.abs(along_theta - turned) ** 2 / 2, np.abs(along_theta + turned) ** 2 / 2
        co = np.abs(along_theta * cos + along_phi * sin) ** 2
        return co, np.abs(along_phi * cos - along_theta * sin) ** 2


@dataclass(frozen=True)
class Ellipse:
    tilt: float
    """From theta-hat towards phi-hat."""
    latitude: float
    """On the Poincaré sphere, with left-handed to the north."""

    @classmethod
    def of(cls, field: Values) -> "Ellipse":
        along_theta, along_phi = field
        product = 2 * np.conj(along_theta) * along_phi
        s1, s2, s3 = abs(along_theta) ** 2 - abs(along_phi) ** 2, product.real, product.imag
        return cls(math.atan2(s2, s1) / 2, math.atan2(s3, math.hypot(s1, s2)))

    @property
    def minor_over_major(self) -> float:
        return math.tan(abs(self.latitude) / 2)

    @property
    def nearer_circular(self) -> bool:
        """A circular antenna would receive more of it than any linear one."""
        return abs(self.latitude) > math.pi / 4


def named_reference(name: Component, peak: Direction) -> Reference:
    # Ludwig's definition fails at -z, so a beam that points there gets its mirror image.
    winding = 1 if peak.theta > math.pi - _NEAR_THE_AXIS else -1
    return {
        "theta": Reference("theta"),
        "phi": Reference("phi", math.pi / 2),
        "x": Reference("x", 0, winding),
        "y": Reference("y", math.pi / 2, winding),
        "right": Reference("right", hand=-1),
        "left": Reference("left", hand=1),
    }[name]


def linear_pair(peak: Direction) -> tuple[Reference, Reference]:
    """The two linear polarisations in which a beam in this direction is usually described."""
    if peak.from_the_axis < _NEAR_THE_AXIS:
        return named_reference("x", peak), named_reference("y", peak)
    return named_reference("theta", peak), named_reference("phi", peak)


def stronger_component(powers: Values, peak: Direction) -> Reference:
    return named_reference("theta" if powers[0] >= powers[1] else "phi", peak)


def matching_reference(field: Values, peak: Direction) -> Reference:
    """The polarisation that an antenna with this field at its peak was most likely built for."""
    if not np.iscomplexobj(field):
        x, y = linear_pair(peak)
        parts = x.split(field, peak.phi) if peak.from_the_axis <= POLAR_CAP else None
        if parts is None:
            return stronger_component(field, peak)
        return x if parts[0] >= parts[1] else y
    ellipse = Ellipse.of(field)
    if ellipse.nearer_circular:
        return named_reference("left" if ellipse.latitude > 0 else "right", peak)
    first, second = linear_pair(peak)
    tilt = _tilt_from(first, ellipse, peak)
    if abs(tilt) < _ALIGNED:
        return first
    if abs(tilt) > math.pi / 2 - _ALIGNED:
        return second
    return Reference(f"linear, {math.degrees(tilt):.1f}° from {first.label}", tilt, first.winding)


def polarisation_at(
    field: Values, peak: Direction, wanted: Reference
) -> tuple[Polarisation, dict[str, str]]:
    """The figures for theta and phi fields or powers, and the reasons for those that are absent."""
    figures = Polarisation(co_polar=wanted.label)
    reasons: dict[str, str] = {}
    parts = wanted.split(field, peak.phi)
    has_phase = np.iscomplexobj(field)
    if parts is None or not (has_phase or wanted.winding or peak.from_the_axis > POLAR_CAP):
        reasons |= dict.fromkeys(["cross_polar_discrimination_db", "loss_factor"], "needs phase")
    else:
        co, cross = (max(float(part), 0) for part in parts)
        figures.loss_factor = co / (co + cross)
        if min(co, cross) > max(co, cross) * FLOOR:
            figures.cross_polar_discrimination_db = decibels(co / cross)
        else:
            weaker = "cross" if cross < co else "co"
            reason = f"the {weaker}-polar part is more than {-FLOOR_DB:.0f} dB down"
            reasons["cross_polar_discrimination_db"] = reason
    if has_phase:
        reasons |= _add_ellipse(figures, Ellipse.of(field), peak)
    else:
        names = ["axial_ratio_db", "sense", "tilt_deg"]
        names += ["poincare_longitude_deg", "poincare_latitude_deg"]
        reasons |= dict.fromkeys(names, "needs phase")
    return figures, {f"polarisation.{name}": reason for name, reason in reasons.items()}


def _add_ellipse(figures: Polarisation, ellipse: Ellipse, peak: Direction) -> dict[str, str]:
    reasons = {}
    figures.poincare_latitude_deg = math.degrees(ellipse.latitude)
    figures.sense = "linear"
    if ellipse.minor_over_major**2 > FLOOR:
        figures.axial_ratio_db = decibels(ellipse.minor_over_major**-2)
        if figures.axial_ratio_db < _LINEAR_ABOVE_DB:
            figures.sense = "left" if ellipse.latitude > 0 else "right"
    else:
        reasons["axial_ratio_db"] = "it is infinite for linear polarisation"
    if math.cos(ellipse.latitude) ** 2 > FLOOR:
        zero, _ = linear_pair(peak)
        figures.tilt_deg = math.degrees(_tilt_from(zero, ellipse, peak))
        figures.tilt_from = "x" if zero.winding else "theta"
        figures.poincare_longitude_deg = 2 * figures.tilt_deg
    else:
        reasons |= dict.fromkeys(["tilt_deg", "poincare_longitude_deg"], "a circle has no tilt")
    return reasons


def _tilt_from(zero: Reference, ellipse: Ellipse, peak: Direction) -> float:
    return math.remainder(ellipse.tilt - zero.winding * peak.phi, math.pi)
