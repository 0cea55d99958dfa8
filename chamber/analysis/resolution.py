"""Whether the grid was fine enough for the antenna, judged from the data."""

import math
from dataclasses import dataclass

import numpy as np

from chamber.analysis.spectrum import Spectrum
from chamber.analysis.tail import Tail
from chamber.sphere.criterion import MARGIN, mode_limit
from chamber.sphere.grid import RingGrid
from chamber.sphere.grids import compact

# A spectrum reaches as far as leaves this share of its energy beyond. An edge, as at a ground
# plane, spreads energy to every degree without the antenna being any larger.
_BEYOND = 0.01
_BEYOND_WITH_AN_EDGE = 0.06
# By how many modes the spectrum must overrun the stated radius. Its flank is that wide.
_SLACK = 3


@dataclass(frozen=True)
class Shortfall:
    modes: int
    """The mode limit that would do."""
    exact: bool
    """False if the spectrum is aliased, so that it does not show where it ends."""


def shortfall(spectrum: Spectrum) -> Shortfall | None:
    """None if nothing shows that the antenna is too large for the grid."""
    power, whole = spectrum.power, spectrum.coverage.whole
    if power is None or spectrum.coverage.missing > 0.2:
        return None
    limit = min(power.series.theta_limit, power.series.phi_limit)
    stated = stated_modes(spectrum)
    if is_compact(whole):
        return _on_a_compact_grid(spectrum, power, limit, stated)
    reach, aliased = _reach(spectrum, power)
    too_large = stated is not None and reach / 2 > stated - MARGIN + _SLACK
    if not aliased and not (too_large and reach + 2 * MARGIN > limit):
        return None
    if spectrum.field:
        field_reach, field_aliased = _reach(spectrum, spectrum.field, 1e-3)
        if not field_aliased:
            return Shortfall(field_reach + MARGIN, exact=True)
    if aliased:
        return Shortfall(math.ceil(1.5 * limit), exact=False)
    return Shortfall(math.ceil(_reach(spectrum, power, 1e-4)[0] / 2) + MARGIN, exact=True)


def stated_modes(spectrum: Spectrum) -> int | None:
    radius_m = spectrum.pattern.conditions.radius_m
    frequency_hz = float(spectrum.pattern.frequencies_hz[spectrum.index])
    return None if radius_m is None or not frequency_hz > 0 else mode_limit(radius_m, frequency_hz)


def is_compact(grid: RingGrid) -> bool:
    if grid.counts.max() > 2 * grid.rings or not 0.6 < grid.theta[0] * grid.rings / np.pi < 0.8:
        return False
    return bool(np.allclose(grid.theta, compact(grid.rings - 1).theta, atol=1e-4))


def _on_a_compact_grid(
    spectrum: Spectrum, power: Tail, limit: int, stated: int | None
) -> Shortfall | None:
    """This grid is not meant to resolve the power, so an aliased one alone proves nothing."""
    if not _reach(spectrum, power)[1]:
        return None
    if spectrum.field:
        reach, aliased = _reach(spectrum, spectrum.field)
        if not aliased:
            too_large = stated is not None and reach > stated - MARGIN + _SLACK + 1
            needed = _reach(spectrum, spectrum.field, 1e-3)[0] + MARGIN
            return Shortfall(needed, exact=True) if too_large and reach + MARGIN > limit else None
    elif stated is None or (stated <= limit < 2 * (stated - MARGIN) + 2 * _SLACK):
        return None
    return Shortfall(3 * limit, exact=False)


def _reach(spectrum: Spectrum, tail: Tail, beyond: float = _BEYOND) -> tuple[int, bool]:
    """The degree at which the spectrum ends, and whether it runs into the grid's limit."""
    series = tail.series
    dark = spectrum.samples <= 1e-12 + 6 * spectrum.noise
    if spectrum.coverage.missing or spectrum.coverage.weights() @ dark > 0.4 * 4 * np.pi:
        beyond = max(beyond, _BEYOND_WITH_AN_EDGE)
    # Noise is taken off generously, so that it is never mistaken for detail.
    floor = min(2 * spectrum.noise_energy(tail) / series.energy.size, 1.2 * tail.level)
    energy = series.energy - floor
    by_degree = np.bincount(series.degrees.ravel(), energy.ravel())
    remaining = np.cumsum(by_degree[::-1])[::-1]
    # A nearly constant power has little variation, of which rounding would be a large share.
    threshold = beyond * max(remaining[1], 0.05 * remaining[0])
    reach = int(np.flatnonzero(remaining > threshold).max(initial=0))
    return reach, bool(energy[tail.band].sum() > threshold / 2)
