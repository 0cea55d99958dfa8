"""The noise in a pattern's samples, as a power n in each component.

Noise adds n to the mean of each component's power U, and gives U the variance 2Un - n².
"""

import math
from functools import lru_cache

import numpy as np

from chamber.analysis.tail import Tail
from chamber.arrays import Floats, Values
from chamber.sphere.fitting import fit
from chamber.sphere.grid import RingGrid
from chamber.sphere.maximum import total_power

# Shares of the samples, darkest first, each with an allowance for its quantile's own scatter.
_DARK_SHARES = np.array([0.02, 0.2])
_ALLOWANCES = np.array([1.5, 1.0])
_POINTS_IN_A_YARDSTICK = 5000
# Where noise makes up more than this of the power, scatter hardly changes with its share.
_MOSTLY_NOISE = 0.55
_WIDE_RING = 0.8
_FEWEST_BENDS = 4


def noise_in_field(grid: RingGrid, tail: Tail) -> float:
    return tail.roughness / _roughness_of_white_noise(grid, is_field=True) / 2


def noise_in_power(grid: RingGrid, tail: Tail, power: Floats, components: int) -> float:
    """The n whose scatter, which is greater where the power is, would be as rough as the tail.

    Where most of the sphere holds little else this is an upper bound, which `most_noise` tightens.
    """
    white = _roughness_of_white_noise(grid, is_field=False)
    variance = tail.roughness / white
    typical = _roughness(grid, np.sqrt(np.abs(power)), is_field=False) / white
    noise = typical - math.sqrt(max(typical**2 - components * variance, 0))
    return (typical if noise > _MOSTLY_NOISE * typical else noise) / components


def noise_along_rings(grid: RingGrid, power: Floats) -> float:
    """A bound from the highest orders of the widest rings, which a hole elsewhere leaves alone."""
    found = []
    for k in np.flatnonzero(grid.counts >= _WIDE_RING * grid.counts.max()).tolist():
        ring = power[grid.ring(k)]
        if ring.mean() > 0:
            variance = np.mean(np.abs(np.fft.rfft(ring, norm="ortho")[-2:]) ** 2)
            found.append(variance / (2 * ring.mean()))
    return 2 * float(np.median(found)) if found else math.inf


def most_noise(power: Floats, components: int) -> float:
    """Noise fills nulls, so the darkest samples bound it. By itself it has a gamma distribution."""
    from scipy.special import gammaincinv

    bounds = np.quantile(power, _DARK_SHARES) / gammaincinv(components, _DARK_SHARES)
    return max(float(np.min(bounds * _ALLOWANCES)), 0.0)


def noise_in_repeats(repeats: list[Values]) -> float | None:
    """From second differences of the amplitude, which a steady drift does not enter."""
    bends = [bend for series in repeats for bend in np.diff(amplitudes_of(series), 2)]
    return float(np.mean(np.square(bends))) / 3 if len(bends) >= _FEWEST_BENDS else None


def amplitudes_of(readings: Values) -> Floats:
    return np.asarray(np.sqrt(np.abs(total_power(readings))))


@lru_cache(maxsize=4)
def noise_by_degree(grid: RingGrid, is_field: bool) -> Floats:
    """The energy that white noise has in each degree, over the level of its tail."""
    tails = _seeded_noise(grid, np.ones((grid.size, 1)), is_field)
    energy = np.sum([tail.series.energy for tail in tails], axis=0)
    by_degree = np.bincount(tails[0].series.degrees.ravel(), energy.ravel())
    return by_degree / sum(tail.level for tail in tails)


@lru_cache(maxsize=4)
def _roughness_of_white_noise(grid: RingGrid, is_field: bool) -> float:
    return _roughness(grid, np.ones((grid.size, 1)), is_field)


def _roughness(grid: RingGrid, deviations: Floats, is_field: bool) -> float:
    return float(np.mean([tail.roughness for tail in _seeded_noise(grid, deviations, is_field)]))


def _seeded_noise(grid: RingGrid, deviations: Floats, is_field: bool) -> list[Tail]:
    """A yardstick with these deviations at the points, since thin rings colour white noise."""
    random = np.random.default_rng(0)

    def noise() -> Values:
        if is_field:
            return random.normal(0, 0.5, (grid.size, 4)).view(complex)
        return random.normal(size=(grid.size, 1))

    draws = min(4, 1 + _POINTS_IN_A_YARDSTICK // grid.size)
    return [Tail(fit(grid, deviations * noise())) for _ in range(draws)]
