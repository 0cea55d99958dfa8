"""The Fourier series in phi of every ring, including the orders that a thin ring cannot hold.

A ring of c points confuses order m with m ± c. Near a pole, where rings are thin, that would
spoil a beam's peak by hundredths of a dB. But spherical harmonics tie the rings together: the
wider rings, which do hold order m, predict it on the thin ones. Working from the highest order
down, each prediction is taken out of the lower order that it was confused with.
"""

from functools import lru_cache

import numpy as np

from chamber.arrays import Complexes, Floats, Ints, Values
from chamber.sphere.grid import RingGrid
from chamber.sphere.quadrature import band_weights
from chamber.sphere.series import real_times_complex
from chamber.sphere.vectors import at_pole

# Each order costs about rings³. On a huge grid only the lowest, which matter most, are predicted.
_MOST_WORK = 2e9
_FEWEST_ORDERS = 8
_RIDGE = 1e-6


def ring_orders(grid: RingGrid, values: Values, spin: int) -> Complexes:
    """Shaped (ring, m from -M to M, component), from values shaped (point, component).

    Order m goes as sin^|m - spin| θ at a pole: spin is 1 for a field, 2 for its parts' powers.
    """
    limit = int(grid.counts.max()) // 2
    bins = np.zeros((grid.rings, grid.counts.max(), values.shape[1]), complex)
    for count, rings, points in _rings_by_count(grid):
        bins[rings, :count] = np.fft.fft(values[points], axis=1, norm="forward")

    predicted = []
    for order, thin, wide, predictor in _predictors(grid, spin):
        both = np.array([-order, order])
        turns = np.exp(1j * np.outer(grid.offsets, both))[..., None]
        places = both % grid.counts[:, None]
        guess = real_times_complex(predictor, bins[wide[:, None], places[wide]] / turns[wide])
        for side in (0, 1):
            bins[thin, places[thin, side]] -= guess[:, side] * turns[thin, side]
        predicted.append((thin[:, None], limit + both, guess))

    places, factors = _unpacking(grid)
    orders = bins.reshape(-1, values.shape[1]).take(places, axis=0) * factors[..., None]
    for rings, columns, guess in predicted:
        orders[rings, columns] = guess
    return np.asarray(orders)


@lru_cache(maxsize=4)
def _rings_by_count(grid: RingGrid) -> list[tuple[int, Ints, Ints]]:
    groups = [(int(c), np.flatnonzero(grid.counts == c)) for c in np.unique(grid.counts)]
    return [(c, rings, grid.starts[rings, None] + np.arange(c)) for c, rings in groups]


@lru_cache(maxsize=4)
def _unpacking(grid: RingGrid) -> tuple[Ints, Complexes]:
    """Each order's place among the FFT's bins, and the factor that refers it to phi = 0."""
    widest, counts = int(grid.counts.max()), grid.counts[:, None]
    orders = np.arange(-(widest // 2), widest // 2 + 1)
    # The last bin of an even ring is shared between +m and -m.
    held = np.heaviside(counts - 2 * np.abs(orders), 0.5)
    places = widest * np.arange(grid.rings)[:, None] + orders % counts
    return places, held * np.exp(-1j * np.outer(grid.offsets, orders))


@lru_cache(maxsize=4)
def _predictors(grid: RingGrid, spin: int) -> list[tuple[int, Ints, Ints, Floats]]:
    """From the highest order down: the thin rings, the wide ones, and the matrix between them."""
    inner = ~at_pole(grid.theta)
    held = (int(grid.counts.max()) - 1) // 2
    degree = min(int(inner.sum()) - 1, held)
    highest = min(degree, max(_FEWEST_ORDERS, int(_MOST_WORK / grid.rings**3)))
    areas = band_weights(grid.theta)
    predictors = []
    for order in range(highest, 0, -1):
        holds = grid.counts > 2 * order
        thin, wide = np.flatnonzero(inner & ~holds), np.flatnonzero(holds)
        if not thin.size:
            break
        basis = _legendre(abs(order - spin), degree, grid.theta)
        weighted = basis[wide].T * areas[wide]
        normal = weighted @ basis[wide] + _RIDGE * np.eye(len(weighted))
        predictors.append((order, thin, wide, np.linalg.solve(normal, basis[thin].T).T @ weighted))
    return predictors


def _legendre(m: int, degree: int, theta: Floats) -> Floats:
    """Orthonormal associated Legendre functions of order m, shaped (theta, n from m to degree)."""
    cosine, odd = np.cos(theta), np.arange(1, m + 1)
    rows = [np.zeros_like(theta), np.sqrt(np.prod(1 + 0.5 / odd) / 2) * np.sin(theta) ** m]
    before = 1.0
    for n in range(m + 1, degree + 1):
        factor = ((4 * n * n - 1) / (n * n - m * m)) ** 0.5
        rows.append(factor * (cosine * rows[-1] - rows[-2] / before))
        before = factor
    return np.array(rows[1:]).T
