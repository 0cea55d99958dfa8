"""Whether the grid was fine enough for the antenna, judged from the data."""

import math
from dataclasses import dataclass

import numpy as np

from chamber.analysis.spectrum import Spectrum
from chamber.analysis.tail import Tail
from chamber.analysis.total_power import mean_power
from chamber.arrays import Floats
from chamber.sphere.criterion import MARGIN
from chamber.sphere.grids import is_compact
from chamber.units import SPEED_OF_LIGHT

# Shares of a spectrum's variation. Detail is what holds more than the first; a spectrum has ended
# where less than the last remains. An edge, as at a ground plane, spreads energy to every degree
# without the antenna being any larger.
_DETAIL = 3e-3
_DETAIL_WITH_AN_EDGE = 0.05
_ENDED = 1e-5
# However small, an antenna may be a quadrupole or an octupole.
_MODES_OF_ANY_SIZE = 3


@dataclass(frozen=True)
class Shortfall:
    modes: int
    """The mode limit that would do."""
    exact: bool
    """False if the spectrum is aliased, so that it does not show where it ends."""


def shortfall(spectrum: Spectrum, peak: float) -> Shortfall | None:
    """None if nothing shows that the antenna is too large for the grid."""
    power = spectrum.power
    if power is None or spectrum.coverage.missing > 0.2:
        return None
    compact = is_compact(spectrum.coverage.whole)
    limit = min(power.series.theta_limit, power.series.phi_limit)
    if not (
        _overruns_compact(spectrum, power, peak) if compact else _overruns_grid(spectrum, power)
    ):
        return None
    if spectrum.field and (end := _end(spectrum, spectrum.field)):
        return Shortfall(end + MARGIN, exact=True)
    if spectrum.field and not _is_aliased(spectrum, spectrum.field):
        return Shortfall(limit + MARGIN, exact=True)
    if end := _end(spectrum, power):
        return Shortfall(math.ceil(end / 2) + MARGIN, exact=True)
    return Shortfall(math.ceil((3 if compact else 1.5) * limit), exact=False)


def power_outruns_compact_grid(spectrum: Spectrum) -> bool:
    """Whether the grid meets the criterion for a radius whose power it is not meant to resolve."""
    size, whole = _stated_size(spectrum), spectrum.coverage.whole
    if size is None or not is_compact(whole):
        return False
    return int(size) + MARGIN < whole.rings < _expected_reach(2 * size)


def _overruns_grid(spectrum: Spectrum, tail: Tail) -> bool:
    return _is_aliased(spectrum, tail) or _belies_radius(spectrum, tail)


def _overruns_compact(spectrum: Spectrum, power: Tail, peak: float) -> bool:
    """This grid need not resolve the power, so an aliased one alone proves nothing."""
    # Harrington's bound: N modes give a directivity of N² + 2N at most.
    modes = max(power.series.theta_limit - MARGIN, 0) + 3
    if modes * (modes + 2) * mean_power(spectrum.samples, spectrum.coverage) < peak:
        return True
    if _end(spectrum, power) is not None:
        return False
    if spectrum.field:
        return _overruns_grid(spectrum, spectrum.field)
    expected = _stated_size(spectrum) is None or power_outruns_compact_grid(spectrum)
    return _is_aliased(spectrum, power) and not expected


def _is_aliased(spectrum: Spectrum, tail: Tail) -> bool:
    return bool(_detail(spectrum, tail)[tail.band].sum() > _detail_share(spectrum))


def _belies_radius(spectrum: Spectrum, tail: Tail) -> bool:
    """The spectrum is wider than the stated radius allows, and eats into the grid's margin."""
    size, series = _stated_size(spectrum), tail.series
    if size is None:
        return False
    times = 1 if series.is_field else 2
    room = min(series.theta_limit, series.phi_limit) - times * MARGIN
    beyond = series.degrees > max(_expected_reach(times * size), room, times * _MODES_OF_ANY_SIZE)
    return bool(_detail(spectrum, tail)[beyond].sum() > _detail_share(spectrum))


def _end(spectrum: Spectrum, tail: Tail) -> int | None:
    """The degree at which the spectrum ends, if that is short of the grid's limit."""
    detail = _detail(spectrum, tail)
    if detail[tail.band].sum() > _ENDED:
        return None
    by_degree = np.bincount(tail.series.degrees.ravel(), detail.ravel())
    return int(np.flatnonzero(np.cumsum(by_degree[::-1])[::-1] > 10 * _ENDED).max(initial=0))


def _detail(spectrum: Spectrum, tail: Tail) -> Floats:
    """Each term's share of the pattern's variation, less a generous allowance for noise."""
    series = tail.series
    floor = min(3 * spectrum.noise_energy(tail) / series.energy.size, 2.5 * tail.level)
    # A nearly constant power has little variation, of which a ripple would be a large share.
    variation = max(series.energy[series.degrees > 0].sum(), 0.05 * series.energy.sum())
    return np.asarray((series.energy - floor * spectrum.noise_is_certain) / variation)


def _detail_share(spectrum: Spectrum) -> float:
    dark = spectrum.samples <= 1e-12 + 6 * spectrum.noise * spectrum.noise_is_certain
    coverage = spectrum.coverage
    has_an_edge = coverage.missing or coverage.weights() @ dark > 0.4 * 4 * np.pi
    return _DETAIL_WITH_AN_EDGE if has_an_edge else _DETAIL


def _stated_size(spectrum: Spectrum) -> float | None:
    """The stated radius times the wavenumber."""
    radius_m = spectrum.pattern.conditions.radius_m
    frequency_hz = float(spectrum.pattern.frequencies_hz[spectrum.index])
    if radius_m is None or not frequency_hz > 0:
        return None
    return 2 * math.pi * radius_m * frequency_hz / SPEED_OF_LIGHT


def _expected_reach(size: float) -> float:
    """A wave exp(j·size·cos θ) has little beyond this degree, with two more for polarisation."""
    return size + 2 + 2 * math.cbrt(size)
