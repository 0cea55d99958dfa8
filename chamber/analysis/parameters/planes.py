"""Which planes through the peak describe the beam. Each is given by its heading at the peak."""

import math

import numpy as np

from chamber.analysis.evaluate import Evaluator
from chamber.analysis.parameters.directions import Direction
from chamber.analysis.parameters.polarisation import POLAR_CAP, Ellipse, linear_pair
from chamber.arrays import Floats, Values

_AROUND = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_RADII = np.radians(np.geomspace(0.25, 64, 9))
# Elongation is (a - b)/(a + b), for the falls in power a and b across a beam and along it.
_ROUND_BELOW = 0.05
_FAN_ABOVE = 0.5
SAME_PLANE = math.radians(5)
# Without phase, a field is taken as linear only where one component is 15 dB above the other.
_DOMINANT = 10**1.5


def principal_planes(
    evaluator: Evaluator, peak: Direction, field: Values | None
) -> dict[str, float]:
    """Pairs of planes at right angles. `field` is theta and phi at the peak, if both are known."""
    electric = electric_heading(evaluator, peak, field)
    narrow, elongation = _narrowest_heading(evaluator, peak)
    by_shape = _pair("narrow plane", "wide plane", narrow)
    if electric is not None:
        planes = _pair("E-plane", "H-plane", electric)
        slanted = abs(math.remainder(narrow - electric, math.pi / 2)) > SAME_PLANE
        # The E- and H-planes of a slant-polarised fan beam would miss both of its widths.
        return planes | by_shape if slanted and elongation > _FAN_ABOVE else planes
    if elongation > _ROUND_BELOW:
        return by_shape
    first, second = linear_pair(peak)
    return _pair(f"{first.label} plane", f"{second.label} plane", first.winding * peak.phi)


def _pair(first: str, second: str, heading: float) -> dict[str, float]:
    return {first: heading, second: heading + math.pi / 2}


def electric_heading(evaluator: Evaluator, peak: Direction, field: Values | None) -> float | None:
    """None where the field is circular, or where that cannot be ruled out."""
    if field is None:
        return None
    if np.iscomplexobj(field):
        ellipse = Ellipse.of(field)
        return None if ellipse.nearer_circular else ellipse.tilt
    if peak.from_the_axis <= POLAR_CAP:
        return _heading_from_powers_round_the_pole(evaluator, peak)
    if field.max() > _DOMINANT * field.min():
        return 0.0 if field[0] > field[1] else math.pi / 2
    return None


def _heading_from_powers_round_the_pole(evaluator: Evaluator, peak: Direction) -> float | None:
    """Round a pole theta-hat turns through the field, as a spinning probe would."""
    theta = min(max(peak.theta, POLAR_CAP / 2), math.pi - POLAR_CAP / 2)
    powers = evaluator.values(np.full(len(_AROUND), theta), _AROUND)
    total = powers.sum(axis=-1)
    if not np.all(total > 0):
        return None
    swing = _second_harmonic((powers[:, 0] - powers[:, 1]) / total)
    if abs(swing) < math.sqrt(0.5):
        return None
    along_the_field = float(np.angle(swing)) / 2
    return linear_pair(peak)[0].winding * (peak.phi - along_the_field)


def _narrowest_heading(evaluator: Evaluator, peak: Direction) -> tuple[float, float]:
    """That and the elongation, on the smallest circle round the peak that shows a clear fall."""
    around = evaluator.power(*peak.towards(_AROUND, _RADII[:, None]))
    falls = 1 - around / evaluator.power(peak.theta, peak.phi)
    clear = np.flatnonzero(falls.mean(axis=1) > 0.08)
    if not clear.size:
        return 0.0, 0.0
    fall = falls[clear[0]]
    swing = _second_harmonic(fall)
    return float(np.angle(swing)) / 2, abs(swing) / float(fall.mean())


def _second_harmonic(around: Floats) -> complex:
    return complex(2 * np.mean(around * np.exp(2j * _AROUND)))
