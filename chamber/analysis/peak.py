"""The peak of a pattern, between its samples where they allow."""

from dataclasses import dataclass, replace

import numpy as np

from chamber.analysis.denoising import filtered
from chamber.analysis.evaluate import Evaluator
from chamber.analysis.extent import HORIZON
from chamber.analysis.results import PeakMethod
from chamber.analysis.spectrum import Spectrum
from chamber.analysis.tail import Tail
from chamber.arrays import Floats
from chamber.sphere.grids import is_compact
from chamber.sphere.local_top import lobes, local_top
from chamber.sphere.maximum import STENCIL, Summit, maximum, total_power
from chamber.sphere.series import Series
from chamber.sphere.vectors import displaced, folded

# Errors as shares of the peak: too small to be called ringing, and too large to interpolate.
_HARMLESS = 1e-3
_MOST_ERROR = 0.02
_NO_RISE = 1e-10
_MOST_LOBES = 4
# The error over the size of a tail that does not fall at all.
_MOST_FACTOR = 3.0
# A filter that leaves the peak further below the largest sample has taken more than noise.
_MOST_DEVIATIONS = 5
# Where an error is looked for round a direction, in spacings of the grid: two rings of points,
# turned against each other so that no ripple has a node on all of them.
_PATCH = np.concatenate([STENCIL * 1.7, STENCIL[STENCIL.any(axis=1)] @ [[0.6, 0.4], [-0.4, 0.6]]])


@dataclass(frozen=True)
class Peak:
    theta: float
    phi: float
    power: float
    """In units of the largest sample on the grid."""
    error: float
    """How far off the power may be, in the same units."""
    method: PeakMethod
    noise_kept: float = 1.0
    """The noise power in it, over that in a sample."""


@dataclass(frozen=True)
class _Interpolant:
    """A series, and the doubtful part whose size near a direction bounds its error there."""

    series: Series
    doubtful: Series
    factor: float

    def error_near(self, theta: float, phi: float) -> float:
        series = self.series
        spacing = np.pi / max(series.theta_limit, series.phi_limit)
        patch = displaced(np.array(theta), np.array(phi), spacing * _PATCH)
        values = self.doubtful.at(*patch)
        if series.is_field:
            amplitude = self.factor * float(np.sqrt(total_power(values).max()))
            error = amplitude * (2 + amplitude)
        else:
            error = self.factor * float(np.abs(values).max())
        if np.sin(theta) > spacing or series.one_polarisation:
            return error
        # A series that is right has one power at a pole, from whichever side it is reached.
        pole = np.array([np.pi * round(theta / np.pi)])
        return max(error, float(np.ptp(total_power(series.on_grid(pole, np.arange(7.0))))) / 2)


def largest_sample(spectrum: Spectrum) -> Summit:
    grid, point = spectrum.pattern.grid, int(np.nanargmax(spectrum.samples))
    theta, phi = grid.point_theta[point], grid.point_phi[point]
    return Summit(float(theta), float(phi), float(spectrum.samples[point]))


def peak_on_grid(evaluator: Evaluator) -> Peak:
    """Above the largest sample only by more than the error, and below it only by its noise."""
    spectrum = evaluator.spectrum
    if quiet := filtered(spectrum):
        top = _above_ground(spectrum, maximum(quiet.series))
        if 1 - top.power < _MOST_DEVIATIONS * np.sqrt(2 * spectrum.noise):
            return Peak(*top, 0.0, "interpolated", quiet.noise_kept)
    sample = largest_sample(spectrum)
    if spectrum.coverage.extent == "cuts" and (along := _peak_along_a_cut(evaluator, sample)):
        return along
    if spectrum.power is None:
        return _by_local_fits(evaluator, sample, _rise_between_samples(evaluator, sample))
    tails = [spectrum.power] if spectrum.power_suffices else [spectrum.power, spectrum.field]
    choices = [choice for tail in tails if tail for choice in _interpolants(tail)]
    errors = [choice.error_near(sample.theta, sample.phi) for choice in choices]
    best = choices[int(np.argmin(errors))]

    top = _above_ground(spectrum, maximum(best.series))
    error = max(min(errors), best.error_near(top.theta, top.phi))
    rise = top.power - sample.power
    inside = spectrum.coverage.complete or np.isfinite(evaluator.power(top.theta, top.phi))
    if not inside or (error > _HARMLESS and error > min(rise / 2, _MOST_ERROR)):
        return _by_local_fits(evaluator, sample, error + max(rise, 0))
    if is_compact(spectrum.coverage.whole) and not best.series.is_field:
        # Here the tail is too short to show whether it goes on falling or is already noise.
        error = max(error, replace(best, factor=_MOST_FACTOR).error_near(top.theta, top.phi))
    if rise < _NO_RISE:
        return Peak(*sample, error, "interpolated")
    return Peak(*top, error, "interpolated")


def _by_local_fits(evaluator: Evaluator, sample: Summit, most_rise: float) -> Peak:
    """The top of the highest lobe where that is smooth, and otherwise the largest sample."""
    spectrum = evaluator.spectrum
    peak = Peak(*sample, most_rise, "sample")
    if spectrum.coverage.extent == "cuts" or is_compact(spectrum.coverage.whole):
        return peak
    grid, highest_possible = spectrum.pattern.grid, 0.0
    for tried, point in enumerate(lobes(grid, spectrum.samples, sample.power - most_rise)):
        fitted = local_top(grid, spectrum.samples, point) if tried < _MOST_LOBES else None
        if fitted is None or fitted[1] > _MOST_ERROR:
            highest_possible = max(highest_possible, spectrum.samples[point] + most_rise)
            break
        top, error = fitted
        highest_possible = max(highest_possible, top.power + error)
        clear = top.power > max(peak.power, sample.power + error)
        if clear and evaluator.power(top.theta, top.phi) > 0:
            peak = Peak(*top, error, "interpolated")
    least_error = peak.error if peak.method == "sample" else 0.0
    return replace(peak, error=max(least_error, float(highest_possible) - peak.power))


def _above_ground(spectrum: Spectrum, top: Summit) -> Summit:
    is_an_image = spectrum.pattern.ground_plane and top.theta > HORIZON
    return top._replace(theta=np.pi - top.theta) if is_an_image else top


def _interpolants(tail: Tail) -> list[_Interpolant]:
    """The whole series, and a tapered one that does better away from an edge."""
    whole = _Interpolant(tail.series, tail.series.scaled(tail.band), _MOST_FACTOR * tail.beyond)
    if tail.share < 1e-12:
        return [whole]
    return [whole, _Interpolant(tail.smoothed, tail.series.scaled(1 - tail.taper), 1.0)]


def _peak_along_a_cut(evaluator: Evaluator, sample: Summit) -> Peak | None:
    """The top of the quartic through five levels, if they are smooth enough to have one."""
    grid, unit = evaluator.spectrum.pattern.grid, evaluator.spectrum.unit
    ring = int(np.searchsorted(grid.theta, sample.theta))
    steps = [(0.0, 2 * np.pi / grid.counts[ring])] if grid.counts[ring] > 8 else []
    if grid.rings > 1:
        steps.append((float(np.median(np.diff(grid.theta))), 0.0))
    found = []
    for down, along in steps:
        places, fine = np.arange(-2, 3), np.linspace(-1, 1, 401)
        power = evaluator.power(sample.theta + down * places, sample.phi + along * places) / unit
        if not np.all(power > 0):
            continue
        logs = np.log(power)
        # An edge or noise has fourth differences three times its second, a smooth lobe far less.
        if not abs(np.diff(logs, 4)[0]) < 1.2 * abs(np.diff(logs, 2)[1]):
            continue
        quartic = np.exp(np.polyval(np.polyfit(places, logs, 4), fine))
        parabola = np.exp(np.polyval(np.polyfit(places[1:4], logs[1:4], 2), fine))
        x, top = fine[quartic.argmax()], float(quartic.max())
        theta, beyond = folded(np.array(sample.theta + down * x))
        phi = (sample.phi + along * x + np.pi * beyond) % (2 * np.pi)
        if top > sample.power + _NO_RISE and evaluator.power(theta, phi) > 0:
            error = abs(top - float(parabola.max()))
            found.append(Peak(float(theta), float(phi), top, error, "interpolated"))
    return max(found, key=lambda peak: peak.power, default=None)


def _rise_between_samples(evaluator: Evaluator, sample: Summit) -> float:
    """A parabola's top lies above its best sample by at most a quarter of the fall to the next."""
    grid = evaluator.spectrum.pattern.grid
    ring = int(np.searchsorted(grid.theta, sample.theta))
    step = 2 * np.pi / grid.counts[ring]
    rings = grid.theta[[max(ring - 1, 0), min(ring + 1, grid.rings - 1)]]
    across = evaluator.power(rings, sample.phi)
    along = evaluator.power(sample.theta, sample.phi + np.array([-step, step]))
    falls: Floats = np.nan_to_num(
        sample.power - np.array([across, along]) / evaluator.spectrum.unit
    )
    return float(falls.max(axis=1).sum()) / 4
