"""What the cuts say of the whole pattern: its kind, and estimates of its directivity."""

import math
from itertools import combinations

import numpy as np

from chamber import closed_forms
from chamber.analysis.parameters.cut import Cut
from chamber.analysis.parameters.cuts import Cutter
from chamber.analysis.parameters.decibels import decibels
from chamber.analysis.parameters.figures import Estimates, Kind
from chamber.arrays import Floats
from chamber.sphere.quadrature import best_weights
from chamber.sphere.vectors import unit_vectors

_FAN_FROM_RATIO = 3.0
_SMALLEST_CONE = math.cos(math.radians(20.5))


def kind_of(cutter: Cutter, cuts: list[Cut]) -> Kind | None:
    power = cutter.sampled_power
    half = cutter.peak_power / 2
    flat = [cut for cut in cuts if cut.great and np.all(cut.power > half)]
    if flat:
        everywhere = not cutter.cuts_only and len(flat) == len(cuts) and np.nanmin(power) > half
        return "isotropic" if everywhere else "omnidirectional"
    if cutter.ring:
        return "omnidirectional"
    widths = crossed_beamwidths(cuts)
    if widths is None:
        return None
    return "fan" if max(widths) >= _FAN_FROM_RATIO * min(widths) else "pencil"


def crossed_beamwidths(cuts: list[Cut]) -> tuple[float, float] | None:
    """Half-power widths in two planes that cross at right angles in the beam.

    Of several such pairs, the one that differs most is nearest to the beam's own axes.
    """
    beams = [crossing for cut in cuts if (crossing := _crossing(cut))]
    pairs = [
        (first, second)
        for (first, normal, summit), (second, other_normal, other_summit) in combinations(beams, 2)
        if abs(normal @ other_normal) < 0.02
        and abs(summit @ other_normal) < math.sin(math.radians(min(first, 180) / 2))
        and abs(other_summit @ normal) < math.sin(math.radians(min(second, 180) / 2))
    ]
    return max(pairs, key=lambda pair: max(pair) / min(pair), default=None)


def estimates_from(cutter: Cutter, cuts: list[Cut]) -> tuple[Estimates, dict[str, str]]:
    """The estimates, and the reasons for those that are absent."""
    estimates = Estimates(four_half_planes_dbi=_four_half_planes_dbi(cutter))
    absent: dict[str, str] = {}
    if widths := crossed_beamwidths(cuts):
        estimates.kraus_dbi = decibels(closed_forms.kraus_directivity(*widths))
        estimates.tai_pereira_dbi = decibels(closed_forms.tai_pereira_directivity(*widths))
    else:
        reason = "needs half-power beamwidths in two planes that cross at right angles in the beam"
        absent |= dict.fromkeys(["estimates.kraus_dbi", "estimates.tai_pereira_dbi"], reason)
    if estimates.four_half_planes_dbi is None:
        absent["estimates.four_half_planes_dbi"] = "needs two whole cuts, 90° apart in phi"
    return estimates, absent


def _four_half_planes_dbi(cutter: Cutter) -> float | None:
    """Directivity as if each ring's mean were that of its four points in two cuts."""
    meridians = cutter.measured_meridians
    for (phi, cut), (other_phi, other) in combinations(meridians.items(), 2):
        mean = (cut.power + other.power) / 2
        if math.isclose(other_phi - phi, 90) and np.isfinite(mean).all():
            near_half = cut.angles_deg >= 0
            weights = best_weights(np.radians(cut.angles_deg[near_half]))
            total = np.pi * float(weights @ (mean + mean[::-1])[near_half])
            return decibels(4 * np.pi * cutter.peak_power / total) if total > 0 else None
    return None


def _crossing(cut: Cut) -> tuple[float, Floats, Floats] | None:
    """The half-power width as an arc, the normal of the cut's plane at its summit, and the summit.

    A cone near the horizon serves as a plane, as it does for a tilted base-station beam.
    """
    width, peak_deg = cut.beam.half_power, cut.beam.peak_deg
    if width is None or peak_deg is None:
        return None
    before, summit, after = unit_vectors(*cut.path(peak_deg + np.array([-90.0, 0, 90])))
    along = (after - before) / 2
    radius = float(np.linalg.norm(along))
    if radius < _SMALLEST_CONE:
        return None
    return width.width_deg * radius, np.cross(summit, along) / radius, summit
