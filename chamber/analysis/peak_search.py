"""Finds the peak with the positioner, where the grid's samples cannot be interpolated.

The search climbs each likely lobe on a small square lattice, and then looks more closely at the
tops that may be the highest. It keeps no state: it is replayed over the extra samples so far, and
asks for those that it then lacks.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from chamber.analysis.evaluate import Evaluator
from chamber.analysis.pattern import Pattern
from chamber.analysis.peak import Peak, peak_on_grid
from chamber.analysis.spectrum import Spectrum
from chamber.arrays import Floats
from chamber.sphere.maximum import STENCIL, Summit, slope_and_curvature
from chamber.sphere.vectors import angles, displaced, unit_vectors

# Shares of the peak's power: 0.005 dB of error needs no search, and a lobe whose best sample is
# 4 dB down may yet be the highest.
_GOOD_ENOUGH = 1.2e-3
_LIKELY_LOBE = 0.4
# Round a top, a sample below this share of it lies beyond an edge.
_SMOOTH_TOP = 0.1
_MOST_SAMPLES = 500
_LOBES_TO_LEARN_FROM = 8
_MOST_MOVES = 8
_STEPS_BETWEEN_RINGS = 3
_CLOSE_STEPS_BETWEEN_RINGS = 10
_MOST_CLOSE_LOOKS = 6
# From nine values on the STENCIL to the paraboloid that fits them best, on the same points.
_TERMS = np.stack([STENCIL[:, 0] ** i * STENCIL[:, 1] ** j for i in range(3) for j in range(3 - i)])
_SMOOTHING = np.linalg.pinv(_TERMS) @ _TERMS
_FINE = np.stack(np.meshgrid(*[np.linspace(-1, 1, 81)] * 2), axis=-1).reshape(-1, 2)


def next_directions(
    pattern: Pattern, frequency_indices: Iterable[int]
) -> list[tuple[float, float]]:
    """Theta and phi to measure and add to `pattern.extra`: none once the peaks are known.

    A direction that cannot be reached is added with a power of NaN.
    """
    wanted: dict[tuple[float, float], None] = {}
    for index in frequency_indices:
        evaluator = Evaluator(pattern, index)
        spectrum = evaluator.spectrum
        searchable = spectrum.coverage.extent != "cuts" and np.any(spectrum.samples > 0)
        if searchable and _needs_search(spectrum, peak_on_grid(evaluator)):
            wanted |= dict.fromkeys(_Search(spectrum).wanted)
    return list(wanted)


def best_peak(evaluator: Evaluator) -> Peak:
    """From the grid, or from the extra samples where they know better."""
    spectrum, peak = evaluator.spectrum, peak_on_grid(evaluator)
    if spectrum.pattern.extra is None or not _needs_search(spectrum, peak):
        return peak
    search = _Search(spectrum)
    if not search.tops:
        return peak
    top, error = max(search.tops, key=lambda found: found[0].power - found[1])
    error = max(error, search.highest - top.power)
    # A lobe that was not climbed may rise above its sample as much as any that was.
    error = max(error, search.best_unclimbed * search.greatest_rise - top.power)
    if top.power < (peak.power if search.wanted else _LIKELY_LOBE):
        return peak
    if top.power < 1:
        return replace(peak, error=max(error, 1 - top.power), method="search")
    found = Peak(*top, error, "search")
    return peak if peak.method == "interpolated" and peak.error < error else found


def _needs_search(spectrum: Spectrum, peak: Peak) -> bool:
    """More samples of the same noise would not help."""
    noise = 5 * np.sqrt(2 * spectrum.noise) if spectrum.noise_is_certain else 0
    return bool(peak.error > _GOOD_ENOUGH + noise)


class _Search:
    def __init__(self, spectrum: Spectrum) -> None:
        extra = spectrum.pattern.extra
        self._spacing = float(np.median(np.diff(spectrum.coverage.whole.theta)))
        self._directions, self._powers = np.empty((0, 3)), np.empty(0)
        if extra is not None:
            self._directions = unit_vectors(extra.theta, extra.phi)
            self._powers = extra.power[spectrum.index] / spectrum.unit
        self._used: set[int] = set()
        self.wanted: list[tuple[float, float]] = []
        self.tops: list[tuple[Summit, float]] = []
        """Each lobe's top, and its error."""
        self.best_unclimbed, self.greatest_rise = 0.0, 1.0

        self._climb_lobes(*_likely_lobes(spectrum, self._spacing))
        if not self.wanted:
            self._look_closely()

    def _climb_lobes(self, starts: Floats, powers: Floats) -> None:
        for start, power in zip(starts, powers.tolist(), strict=True):
            if power * self._likely_rise < self.highest:
                return
            found = self._climb(start) if len(self._used) < _MOST_SAMPLES else None
            if found is None:
                self.best_unclimbed = power
                return
            self.tops.append(found)
            self.greatest_rise = max(self.greatest_rise, found[0].power / power)

    def _look_closely(self) -> None:
        """Replaces the tops that could be the highest, best first, with surer ones."""
        step, highest = self._spacing / _CLOSE_STEPS_BETWEEN_RINGS, 0.0
        self.tops.sort(key=lambda found: -found[0].power - found[1])
        for place, (top, error) in enumerate(self.tops[:_MOST_CLOSE_LOOKS]):
            if top.power + error < highest:
                return
            theta, phi = np.array(top.theta), np.array(top.phi)
            around = self._look_up(*displaced(theta, phi, step * STENCIL))
            if around is None:
                return
            if np.all(around > _SMOOTH_TOP * top.power):
                self.tops[place] = _fitted_top(theta, phi, step, np.zeros(2), around)
            highest = max(highest, self.tops[place][0].power)

    @property
    def _likely_rise(self) -> float:
        """From a sample to its lobe's top. After a few lobes, the pattern's own shows."""
        if len(self.tops) < _LOBES_TO_LEARN_FROM:
            return 1 / _LIKELY_LOBE
        return self.greatest_rise**2

    @property
    def highest(self) -> float:
        return max((top.power for top, _ in self.tops), default=1.0)

    def _climb(self, start: Floats) -> tuple[Summit, float] | None:
        """None if samples are lacking, which are then in `wanted`."""
        theta, phi = angles(start)
        step, centre = self._spacing / _STEPS_BETWEEN_RINGS, np.zeros(2)
        moves = 0
        while (
            around := self._look_up(*displaced(theta, phi, step * (centre + STENCIL)))
        ) is not None:
            best = int(np.nan_to_num(around).argmax())
            if moves == _MOST_MOVES or not around[best] > around[4] * (1 + 1e-4):
                return _fitted_top(theta, phi, step, centre, around)
            centre, moves = centre + STENCIL[best], moves + 1
        return None

    def _look_up(self, theta: Floats, phi: Floats) -> Floats | None:
        nearness = unit_vectors(theta, phi) @ self._directions.T
        known = (nearness > np.cos(self._spacing / 100)).any(axis=1)
        if not known.all():
            self.wanted = list(zip(theta[~known].tolist(), phi[~known].tolist(), strict=True))
            return None
        found = nearness.argmax(axis=1)
        self._used.update(found.tolist())
        return np.asarray(self._powers[found])


def _likely_lobes(spectrum: Spectrum, spacing: float) -> tuple[Floats, Floats]:
    """The directions and powers of the strong samples with no stronger neighbour, best first."""
    from scipy.spatial import KDTree

    grid, likely = spectrum.pattern.grid, np.flatnonzero(spectrum.samples > _LIKELY_LOBE)
    # Rounding keeps equal samples in one order when the pattern's scale changes.
    likely = likely[np.argsort(-spectrum.samples[likely].round(9), kind="stable")]
    directions = unit_vectors(grid.point_theta[likely], grid.point_phi[likely])
    _, near = KDTree(directions).query(directions, 9, distance_upper_bound=1.25 * spacing)
    strongest = np.min(near, axis=1) == np.arange(len(likely))
    return directions[strongest], spectrum.samples[likely[strongest]]


def _fitted_top(
    theta: Floats, phi: Floats, step: float, centre: Floats, around: Floats
) -> tuple[Summit, float]:
    """From powers on the STENCIL about `centre`, which is in steps from theta and phi."""
    offset, power, error = _top_of(around)
    top_theta, top_phi = displaced(theta, phi, step * (centre + offset))
    return Summit(float(top_theta), float(top_phi), power), error


def _top_of(around: Floats) -> tuple[Floats, float, float]:
    """The place, power and error of the top of a paraboloid fitted to the logarithms."""
    best = int(np.nan_to_num(around).argmax())
    highest = float(np.nan_to_num(around[best]))
    if not np.all(around > _SMOOTH_TOP * highest):
        # An edge, or the end of the mount's reach: the best sample has to do.
        return STENCIL[best], highest, (highest - float(np.median(np.nan_to_num(around)))) / 4
    logs = np.log(around)
    fitted = _SMOOTHING @ logs
    slope, curvature = slope_and_curvature(fitted)
    heights = fitted[4] + _FINE @ slope + ((_FINE @ curvature) * _FINE).sum(axis=1) / 2
    power = float(np.exp(heights.max()))
    # Noise and cubic terms leave a misfit, with three degrees of freedom. Quartic terms go unseen,
    # and grow as the curvature squared.
    misfit = float(np.linalg.norm(logs - fitted)) / np.sqrt(3)
    error = 4 * misfit + float(np.trace(curvature)) ** 2 / 100
    return _FINE[heights.argmax()], power, power * error
