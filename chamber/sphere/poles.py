"""A pole that was measured once stands for a whole ring."""

from functools import lru_cache

import numpy as np

from chamber.arrays import Floats, Ints, Values
from chamber.sphere.grid import RingGrid
from chamber.sphere.vectors import at_pole


def with_whole_poles(grid: RingGrid, values: Values, count: int) -> tuple[RingGrid, Values]:
    """Spreads each single pole over `count` points. Values are shaped (point, component)."""
    whole, single = _widened(grid, count)
    turns = 2 * np.pi * np.arange(count) / count
    spread = values
    for k in single[::-1]:
        at = grid.starts[k]
        if values.shape[1] == 1:
            ring = np.tile(values[at], (count, 1))
        elif np.iscomplexobj(values):
            ring = _turning_field(values[at], turns if grid.theta[k] < 1 else -turns)
        else:
            ring = _turning_powers(values[at], turns, _diagonal_share(grid, values, int(k)))
        spread = np.concatenate([spread[:at], ring, spread[at + 1 :]])
    return whole, spread


def one_polarisation_with_whole_poles(grid: RingGrid, power: Floats) -> tuple[RingGrid, Floats]:
    """Round a pole it trades places with the other, whose power the next ring's mean shows."""
    means = np.add.reduceat(power[:, 0], grid.starts[:-1]) / grid.counts
    means[[0, -1]] = means[[1, -2]]
    other = np.maximum(2 * means[grid.point_ring, None] - power, 0)
    whole, both = with_whole_poles(grid, np.hstack([power, other]), 5)
    return whole, both[:, :1]


@lru_cache(maxsize=8)
def _widened(grid: RingGrid, count: int) -> tuple[RingGrid, Ints]:
    single = at_pole(grid.theta) & (grid.counts == 1)
    whole = RingGrid(grid.theta, np.where(single, count, grid.counts), grid.offsets)
    return whole, np.flatnonzero(single)


def _turning_field(field: Values, turns: Floats) -> Values:
    across = [field[1], -field[0]]
    return np.asarray(np.outer(np.cos(turns), field) + np.outer(np.sin(turns), across))


def _turning_powers(powers: Floats, turns: Floats, diagonal_share: float) -> Floats:
    """The theta and phi powers trade places twice a turn."""
    total, difference = powers.sum(), powers[0] - powers[1]
    most = np.sqrt(np.abs(total**2 - difference**2))
    diagonal = np.clip(diagonal_share * total, -most, most)
    swing = difference * np.cos(2 * turns) + diagonal * np.sin(2 * turns)
    return np.asarray((total + np.outer(swing, [1, -1])) / 2)


def _diagonal_share(grid: RingGrid, powers: Floats, pole: int) -> float:
    """Two powers at a pole do not show the polarisation 45° round it. The next ring does."""
    ring = grid.ring(min(1, grid.rings - 1) if pole == 0 else pole - 1)
    total, difference = powers[ring].sum(axis=1), powers[ring] @ [1, -1]
    if len(total) < 5 or not total.sum() > 0:
        return 0.0
    return float(
        2 * difference @ np.sin(2 * (grid.point_phi[ring] - grid.offsets[pole])) / total.sum()
    )
