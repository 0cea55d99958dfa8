"""The three ways to choose rings."""

import math

import numpy as np

from chamber.arrays import Floats, Ints
from chamber.sphere.grid import RingGrid


def equi_angle(intervals: int, per_ring: int | None = None, single_poles: bool = True) -> RingGrid:
    """Rings at even steps from pole to pole. By default the step in phi is the same."""
    counts = np.full(intervals + 1, per_ring or 2 * intervals, dtype=np.int64)
    if single_poles:
        counts[[0, -1]] = 1
    return RingGrid(np.linspace(0, np.pi, intervals + 1), counts, np.zeros(intervals + 1))


def compact(modes: int) -> RingGrid:
    """Gauss–Legendre rings, thinned towards the poles: the fewest points for the total power."""
    from scipy.special import roots_legendre

    theta = np.arccos(-roots_legendre(modes + 1)[0])
    counts = np.minimum(2 * modes + 1, np.ceil(2 * modes * np.sin(theta)) + 9)
    return RingGrid(theta, counts.astype(np.int64), np.zeros(modes + 1))


def is_compact(grid: RingGrid) -> bool:
    # The first of n Gauss nodes lies near 0.77 π/n, which rules most grids out cheaply.
    if grid.counts.max() > 2 * grid.rings or not 0.6 < grid.theta[0] * grid.rings / np.pi < 0.8:
        return False
    return bool(np.allclose(grid.theta, compact(grid.rings - 1).theta, atol=1e-4))


def equi_area(regions: int) -> RingGrid:
    """The centres of Leopardi's partition (Electron. Trans. Numer. Anal. 25, 2006)."""
    counts = _regions_per_zone(regions)
    edges = zone_edges(counts)
    theta = (edges[:-1] + edges[1:]) / 2
    theta[-1], theta[0] = np.pi, 0.0

    # Each collar is turned against the last, to keep their points as far apart as can be.
    above, below = counts[1:-2], counts[2:-1]
    twists = (1 / below - 1 / above) / 2 + np.gcd(above, below) / (2 * above * below)
    turns = 0.5 / counts
    turns[2:-1] += np.cumsum(twists)
    return RingGrid(theta, counts, np.where(counts > 1, 2 * np.pi * (turns % 1), 0.0))


def zone_edges(counts: Ints) -> Floats:
    """The colatitudes between zones that hold these numbers of regions, all of one area."""
    share_above = np.concatenate([[0], np.cumsum(counts)]) / counts.sum()
    return np.asarray(2 * np.arcsin(np.sqrt(share_above)))


def _regions_per_zone(regions: int) -> Ints:
    if regions <= 2:
        return np.ones(regions, dtype=np.int64)
    cap = 2 * math.asin(math.sqrt(1 / regions))
    collars = max(1, round((math.pi - 2 * cap) / math.sqrt(4 * math.pi / regions)))
    ideal_above = regions * np.sin(np.linspace(cap, math.pi - cap, collars + 1) / 2) ** 2
    # An odd number of regions can tie at the equator. Rounding twice settles that the same way
    # on every machine.
    above = np.floor(ideal_above.round(6) + 0.5).astype(np.int64)
    return np.asarray(np.diff(above, prepend=0, append=regions))
