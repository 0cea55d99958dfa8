"""A pole that was measured once stands for a whole ring."""

from functools import lru_cache

import numpy as np

from chamber.arrays import Complexes, Floats, Ints, Values
from chamber.sphere.grid import RingGrid
from chamber.sphere.vectors import at_pole

# At a pole E-theta or E-phi alone is A cos φ + B sin φ. These are its orders, and its power's.
_FIELD_ORDERS = np.array([-1, 1])
POWER_ORDERS = np.array([-2, 0, 2])
# More would carry the ripple of an edge to the pole.
_FEW_RINGS = 3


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


def one_polarisation_with_whole_poles(
    grid: RingGrid, values: Values, count: int
) -> tuple[RingGrid, Values]:
    """The same for E-theta or E-phi alone, where the next few rings show how it turns."""
    whole, spread = with_whole_poles(grid, values, count)
    spread, is_field = spread.copy(), np.iscomplexobj(values)
    orders = _FIELD_ORDERS if is_field else POWER_ORDERS
    for pole in single_poles(grid).tolist():
        found = []
        for k in nearest_rings(grid, pole, _FEW_RINGS).tolist():
            ring, phi = values[grid.ring(k), 0], grid.point_phi[grid.ring(k)]
            if len(ring) <= 2 * orders.max() or np.isnan(ring).any():
                break
            found.append(np.exp(-1j * np.outer(orders, phi)) @ ring / len(ring))
        if found:
            terms = terms_at_pole(grid, pole, orders, np.array(found), values[grid.starts[pole], 0])
            ring = np.exp(1j * np.outer(whole.point_phi[whole.ring(pole)], orders)) @ terms
            spread[whole.ring(pole), 0] = ring if is_field else np.maximum(ring.real, 0)
    return whole, spread


def terms_at_pole(
    grid: RingGrid, pole: int, orders: Ints, nearby: Complexes, reading: complex
) -> Complexes:
    """A pole's terms in phi, from those of the nearest rings, shaped (ring, order).

    Each is extrapolated by Lagrange's polynomial in the squared distance from the pole. Then all
    are corrected alike, to give the one reading there.
    """
    x = (grid.theta[nearest_rings(grid, pole, len(nearby))] - grid.theta[pole]) ** 2
    terms = np.prod(x / (x - x[:, None] + np.diag(x)), axis=1) @ nearby
    waves = np.exp(1j * orders * grid.offsets[pole])
    return np.asarray(terms + (reading - terms @ waves) / waves / len(orders))


def single_poles(grid: RingGrid) -> Ints:
    return np.flatnonzero(at_pole(grid.theta) & (grid.counts == 1))


def nearest_rings(grid: RingGrid, pole: int, most: int) -> Ints:
    steps = np.arange(1, 1 + min(most, (grid.rings - 1) // 2))
    return steps if pole == 0 else pole - steps


@lru_cache(maxsize=8)
def _widened(grid: RingGrid, count: int) -> tuple[RingGrid, Ints]:
    single, counts = single_poles(grid), grid.counts.copy()
    counts[single] = count
    return RingGrid(grid.theta, counts, grid.offsets), single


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
