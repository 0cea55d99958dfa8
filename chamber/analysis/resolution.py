"""Whether the grid was fine enough for the antenna, judged from the data."""

import math
from dataclasses import dataclass

import numpy as np

from chamber.analysis.extent import MOST_MISSING
from chamber.analysis.spectrum import Spectrum
from chamber.analysis.tail import Tail
from chamber.arrays import Floats
from chamber.sphere.criterion import MARGIN
from chamber.sphere.fitting import fit
from chamber.sphere.grids import equi_angle, is_compact
from chamber.sphere.maximum import total_power

# Shares of a spectrum's variation. Detail is what holds more than the first; a spectrum has ended
# where less than the last remains. An edge, as at a ground plane, spreads energy to every degree
# without the antenna being any larger.
_DETAIL = 3e-3
_DETAIL_WITH_AN_EDGE = 0.05
_ENDED = 1e-5
# However small, an antenna may be a quadrupole or an octupole.
_MODES_OF_ANY_SIZE = 3
# Polarisation adds two degrees to the power, and sources that cancel each other one more.
_SPARE_DEGREES = 3
# Reflections and noise reach the tail as well. What is this far above it is the antenna's own.
_CLEAR_OF_THE_TAIL = 1000
_CLEAR_OF_A_FIELDS_TAIL = 100
# From this many modes on, the width of the field's own spectrum shows an understated radius.
_SMALL_GRID = 14


@dataclass(frozen=True)
class Shortfall:
    modes: int
    """The mode limit that would do."""
    exact: bool
    """False if the spectrum is aliased, so that it does not show where it ends."""


def shortfall(spectrum: Spectrum, peak: float) -> Shortfall | None:
    """None if nothing shows that the antenna is too large for the grid."""
    power = spectrum.power
    if power is None or spectrum.coverage.missing > MOST_MISSING:
        return None
    compact = is_compact(spectrum.coverage.whole)
    limit = min(power.series.theta_limit, power.series.phi_limit)
    overruns = _overruns_compact(spectrum, power, peak) if compact else _overruns(spectrum, power)
    if not (overruns or _falls_too_slowly(spectrum, power)):
        return None
    if spectrum.field and (end := _end(spectrum, spectrum.field)):
        return Shortfall(end + MARGIN, exact=True)
    if spectrum.field and not _is_aliased(spectrum, spectrum.field):
        return Shortfall(limit + MARGIN, exact=True)
    if end := _end(spectrum, power):
        return Shortfall(math.ceil(end / 2) + MARGIN, exact=True)
    # A guess of three times the size. The compact grid's limit is N, and the others' 2N.
    guess = math.ceil((3 if compact else 1.5) * limit)
    return Shortfall(max(guess, int(spectrum.stated_size or 0) + MARGIN), exact=False)


def power_outruns_compact_grid(spectrum: Spectrum) -> bool:
    """Whether the grid meets the criterion for a radius whose power it is not meant to resolve."""
    size, whole = spectrum.stated_size, spectrum.coverage.whole
    if size is None or not is_compact(whole):
        return False
    return int(size) + MARGIN < whole.rings < _expected_reach(2 * size)


def _overruns(spectrum: Spectrum, tail: Tail) -> bool:
    return _is_aliased(spectrum, tail) or _belies_radius(spectrum, tail)


def _overruns_compact(spectrum: Spectrum, power: Tail, peak: float) -> bool:
    """This grid need not resolve the power, so an aliased one alone proves nothing."""
    # Harrington's bound: N modes give a directivity of N² + 2N at most.
    modes = max(power.series.theta_limit - MARGIN, 0) + _MODES_OF_ANY_SIZE
    if modes * (modes + 2) * spectrum.mean < peak:
        return True
    if _end(spectrum, power) is not None:
        return False
    if spectrum.field:
        return _overruns(spectrum, spectrum.field)
    expected = spectrum.stated_size is None or power_outruns_compact_grid(spectrum)
    return _is_aliased(spectrum, power) and not expected


def _is_aliased(spectrum: Spectrum, tail: Tail) -> bool:
    return bool(_detail(spectrum, tail)[tail.band].sum() > _detail_share(spectrum))


def _belies_radius(spectrum: Spectrum, tail: Tail) -> bool:
    """The spectrum is wider than the stated radius allows, and eats into the grid's margin."""
    size, series = spectrum.stated_size, tail.series
    if size is None:
        return False
    times = 1 if series.is_field else 2
    room = min(series.theta_limit, series.phi_limit) - times * MARGIN
    reach = max(_expected_reach(times * size), room, times * _MODES_OF_ANY_SIZE)
    # Missing rings widen the spectrum in theta, and leave that in phi alone.
    beyond = (np.abs(series.orders) if spectrum.coverage.missing else series.degrees) > reach
    edged = _is_half_dark(spectrum) or spectrum.coverage.extent == "sector"
    return bool(
        np.sum(_detail(spectrum, tail) * beyond) > (_DETAIL_WITH_AN_EDGE if edged else _DETAIL)
    )


def _falls_too_slowly(spectrum: Spectrum, power: Tail) -> bool:
    """A small antenna's spectrum is too narrow to show its size, but the rate of its fall does.

    Sources up to x radians apart give the power a share (2n + 1) jn(x)² in degree n, at most.
    """
    from scipy.special import spherical_jn

    size, series = spectrum.stated_size, power.series
    if size is None or _has_an_edge(spectrum):
        return False
    limit = min(series.theta_limit, series.phi_limit)
    compact = is_compact(spectrum.coverage.whole)
    modes = limit if compact else limit // 2
    # Anything smaller would have been given this same grid.
    span = 2 * max(size, modes - MARGIN + 1)
    least = min(_DETAIL, _CLEAR_OF_THE_TAIL * power.share)
    field = spectrum.field if compact and modes < _SMALL_GRID else None
    if field and _CLEAR_OF_A_FIELDS_TAIL * field.share < least:
        power, least = _power_of(field), _CLEAR_OF_A_FIELDS_TAIL * field.share
    found = np.bincount(power.series.degrees.ravel(), _detail(spectrum, power).ravel())
    n = np.arange(len(found))
    found = np.cumsum(found[::-1])[::-1]
    shares = (2 * n + 1) * spherical_jn(n, span) ** 2
    allowed = 1 - (np.cumsum(shares) - shares)
    excess = found[_SPARE_DEGREES:] - allowed[:-_SPARE_DEGREES]
    return bool(np.any(excess[2 * _MODES_OF_ANY_SIZE + 1 - _SPARE_DEGREES :] > least + _ENDED**2))


def _power_of(field: Tail) -> Tail:
    """The power's whole spectrum, which a compact grid holds only by way of the field."""
    rings, count = 2 * field.series.theta_limit + 1, 4 * field.series.phi_limit + 2
    grid = equi_angle(rings, count, single_poles=False)
    power = total_power(field.series.on_even_grid(grid.theta, count))
    return Tail(fit(grid, power.reshape(-1, 1)))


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
    # The rim of a hole hides the floor that would make noise certain.
    allowed = spectrum.noise_is_certain or spectrum.coverage.missing > 0
    return np.asarray((series.energy - floor * allowed) / variation)


def _detail_share(spectrum: Spectrum) -> float:
    return _DETAIL_WITH_AN_EDGE if _has_an_edge(spectrum) else _DETAIL


def _has_an_edge(spectrum: Spectrum) -> bool:
    return bool(spectrum.coverage.missing) or _is_half_dark(spectrum)


def _is_half_dark(spectrum: Spectrum) -> bool:
    """Whether some 40% of what was measured holds no more than noise, as behind a ground plane."""
    dark = spectrum.samples <= 1e-12 + 6 * spectrum.noise * spectrum.noise_is_certain
    weights = spectrum.coverage.weights()
    return bool(weights @ dark > 0.4 * 4 * np.pi * (1 - spectrum.coverage.missing))


def _expected_reach(size: float) -> float:
    """A wave exp(j·size·cos θ) has little beyond this degree, with two more for polarisation."""
    return size + 2 + 2 * math.cbrt(size)
