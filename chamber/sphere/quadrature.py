"""Weights for rings: the integral over the sphere is 2π Σ weight · (mean on the ring)."""

from typing import Literal

import numpy as np

from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.sphere.grid import RingGrid

Rule = Literal["auto", "fepf", "simpson", "riemann", "equal-area"]

# Solving for more uneven rings than this takes seconds, and their bands are by then as good.
_MOST_RINGS_TO_SOLVE = 1500
# Exact weights further than this share from the bands' areas would magnify errors in the samples.
_MOST_DEPARTURE = 0.6


def ring_weights(grid: RingGrid, rule: Rule = "auto") -> Floats:
    if rule == "auto":
        return best_weights(grid.theta)
    if rule == "equal-area":
        return _equal_area(grid)
    if not is_equi_angle(grid.theta):
        raise InputError(
            f"The {rule} rule needs rings at even steps of theta from 0° to 180°, "
            "which this pattern does not have. Use the rule auto."
        )
    intervals = grid.rings - 1
    if rule == "fepf":
        return _fepf(intervals)
    riemann = np.pi / intervals * np.sin(grid.theta)
    if rule == "riemann":
        return riemann
    if intervals % 2:
        raise InputError(
            f"The simpson rule needs an even number of steps in theta, and this pattern has "
            f"{intervals}. Use the rule auto or fepf."
        )
    return riemann * np.where(np.arange(grid.rings) % 2, 4, 2) / 3


def point_weights(grid: RingGrid, rule: Rule = "auto") -> Floats:
    """The solid angle that each point stands for, in steradians."""
    return np.asarray((2 * np.pi * ring_weights(grid, rule) / grid.counts)[grid.point_ring])


def best_weights(theta: Floats) -> Floats:
    exact = exact_weights(theta)
    return band_weights(theta) if exact is None else exact


def exact_weights(theta: Floats) -> Floats | None:
    """Exact for cos(iθ) with i below the number of rings. None if they are too badly spaced."""
    if is_equi_angle(theta):
        return _fepf(len(theta) - 1)
    if len(theta) > _MOST_RINGS_TO_SOLVE:
        return None
    degrees = np.arange(len(theta))
    try:
        weights = np.linalg.solve(np.cos(np.outer(degrees, theta)), cosine_integrals(len(theta)))
    except np.linalg.LinAlgError:
        return None
    # A pole's band is so small that it is judged as the next ring's would be.
    bands = band_weights(theta)
    room = _MOST_DEPARTURE * np.maximum(bands, (np.pi / len(theta)) ** 2)
    return np.asarray(weights) if np.all(np.abs(weights - bands) < room) else None


def band_weights(theta: Floats) -> Floats:
    """Each ring stands for the band that reaches halfway to its neighbours."""
    edges = np.concatenate([[0], (theta[:-1] + theta[1:]) / 2, [np.pi]])
    return np.asarray(-np.diff(np.cos(edges)))


def cosine_integrals(count: int) -> Floats:
    """The integral of cos(iθ) sin θ from pole to pole, for i = 0, 1, ..."""
    integrals = np.zeros(count)
    integrals[::2] = 2 / (1 - np.arange(0, count, 2) ** 2)
    return integrals


def is_equi_angle(theta: Floats) -> bool:
    even = np.linspace(0, np.pi, len(theta))
    return len(theta) > 1 and bool(np.abs(theta - even).max() < 1e-3 * even[1])


def _fepf(intervals: int) -> Floats:
    """Dich's Fourier expansion of the power function, which is Clenshaw and Curtis's rule."""
    weights = 2 * np.fft.irfft(cosine_integrals(intervals + 1))[: intervals + 1]
    weights[[0, -1]] /= 2
    return np.asarray(weights)


def _equal_area(grid: RingGrid) -> Floats:
    weights = 2 * grid.counts / grid.size
    if np.abs(np.log(weights / band_weights(grid.theta))).max() > np.log(2):
        raise InputError(
            "The equal-area rule needs points that each stand for the same area, as on the "
            "equi-area grid, and these do not. Use the rule auto."
        )
    return np.asarray(weights)
