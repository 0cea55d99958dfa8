"""A pole that was measured once stands for a whole ring."""

from functools import lru_cache

import numpy as np

from chamber.arrays import Ints, Values
from chamber.sphere.grid import RingGrid
from chamber.sphere.vectors import at_pole


def with_whole_poles(grid: RingGrid, values: Values, count: int) -> tuple[RingGrid, Values]:
    """Spreads each single pole over `count` points. Values are shaped (point, component)."""
    whole, single = _widened(grid, count)
    for k in single[::-1]:
        at = grid.starts[k]
        ring = _round_the_pole(values[at], count, north=grid.theta[k] < 1)
        values = np.concatenate([values[:at], ring, values[at + 1 :]])
    return whole, values


@lru_cache(maxsize=8)
def _widened(grid: RingGrid, count: int) -> tuple[RingGrid, Ints]:
    single = at_pole(grid.theta) & (grid.counts == 1)
    whole = RingGrid(grid.theta, np.where(single, count, grid.counts), grid.offsets)
    return whole, np.flatnonzero(single)


def _round_the_pole(value: Values, count: int, north: bool) -> Values:
    """A power is the same all round. The unit vectors of a field turn with phi."""
    if not (np.iscomplexobj(value) and len(value) == 2):
        return np.tile(value, (count, 1))
    turn = (1 if north else -1) * 2 * np.pi * np.arange(count) / count
    return np.outer(np.cos(turn), value) + np.outer(np.sin(turn), [value[1], -value[0]])
