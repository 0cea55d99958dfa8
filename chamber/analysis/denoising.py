"""Takes the receiver's noise out of a scan's total power and peak.

Only a scan states its antenna's radius. A file is taken as it stands: what looks like noise there
may be anything that another program has done to it.
"""

from typing import NamedTuple

import numpy as np

from chamber.analysis.noise import noise_by_degree
from chamber.analysis.spectrum import Spectrum
from chamber.analysis.tail import Tail
from chamber.sphere.series import Series

# With more noise than this in the total, the error in the noise would swamp what is left.
_MOST_TAKEN_OUT = 0.8
_SPARE_DEGREES = 1
# The noise that is kept is uneven over the sphere: this is its greatest power over its mean.
_WORST_PLACE = 1.5


class Filtered(NamedTuple):
    series: Series
    noise_kept: float
    """Its noise power over that of a sample."""


def noise_in_mean(spectrum: Spectrum) -> float:
    """What to subtract from the mean power."""
    if not _can_denoise(spectrum):
        return 0.0
    area = float(spectrum.coverage.weights().sum()) / (4 * np.pi)
    return min(spectrum.components * spectrum.noise * area, _MOST_TAKEN_OUT * spectrum.mean)


def filtered(spectrum: Spectrum) -> Filtered | None:
    """The pattern without the degrees that hold only noise, if its spectrum ends in noise."""
    if not (_can_denoise(spectrum) and spectrum.coverage.complete):
        return None
    tails = [tail for tail in (spectrum.field, spectrum.power) if tail and spectrum.is_noise(tail)]
    choices = [_cut_short(spectrum, tail) for tail in tails]
    return min(choices, key=lambda choice: choice.noise_kept, default=None)


def _can_denoise(spectrum: Spectrum) -> bool:
    scanned = spectrum.pattern.conditions.radius_m is not None
    return scanned and spectrum.noise > 0 and spectrum.noise_is_certain


def _cut_short(spectrum: Spectrum, tail: Tail) -> Filtered:
    """A term is worth keeping if it holds twice the noise's energy (Mallows's rule)."""
    grid, series, degrees = spectrum.coverage.whole, tail.series, tail.series.degrees
    energy = np.bincount(degrees.ravel(), series.energy.ravel())
    worth = energy - 2 * tail.level * noise_by_degree(grid, series.is_field)
    # Terms below the noise still add up in a beam, so all that the radius allows are kept.
    allowed = (spectrum.stated_size or 0) * (1 if series.is_field else 2)
    kept = degrees <= max(float(np.cumsum(worth).argmax()), allowed) + _SPARE_DEGREES
    return Filtered(series.scaled(kept), min(1.0, _WORST_PLACE * kept.sum() / grid.size))
