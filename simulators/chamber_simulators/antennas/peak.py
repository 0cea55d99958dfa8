"""The true peak of a model, found on the model itself and never from samples."""

import math

import numpy as np

from chamber.arrays import Floats
from chamber_simulators.antennas.model import Model

_DIRECTIONS_AT_ONCE = 2048


def peak_intensity(model: Model, k: float, lobes: int) -> float:
    """The largest |field|², after climbing at most this many of the highest lobes."""
    # The field turns by about a radian a step at most, so the grid sees over half of any peak.
    rings = math.ceil(math.pi * (k * model.radius + 4))
    step = math.pi / rings
    theta, phi = np.meshgrid(
        (np.arange(rings) + 0.5) * step, np.arange(2 * rings) * step, indexing="ij"
    )
    directions = np.stack(
        [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1
    ).reshape(-1, 3)
    blocks = np.array_split(directions, math.ceil(len(directions) / _DIRECTIONS_AT_ONCE))
    intensity = np.concatenate([_intensity(model, block, k) for block in blocks])

    grid = intensity.reshape(theta.shape)
    padded = np.pad(grid, ((1, 1), (0, 0)))
    neighbours = [padded[:-2], padded[2:], np.roll(grid, 1, axis=1), np.roll(grid, -1, axis=1)]
    tops = np.flatnonzero((grid >= np.max(neighbours, axis=0)) & (grid >= grid.max() / 2))
    highest = tops[np.argsort(-intensity[tops])[:lobes]]
    return max(_climb(model, k, directions[top], step) for top in highest)


def _intensity(model: Model, directions: Floats, k: float) -> Floats:
    intensity: Floats = (abs(model.field(directions, np.array([k]))) ** 2).sum(axis=(1, 2))
    return intensity


def _climb(model: Model, k: float, start: Floats, step: float) -> float:
    from scipy.optimize import minimize

    tangents = np.linalg.svd(start[None])[2][1:] * step
    height = float(_intensity(model, start[None], k)[0])

    def depth(offset: Floats) -> float:
        direction = start + offset @ tangents
        return -float(_intensity(model, direction[None] / math.hypot(*direction), k)[0]) / height

    simplex = np.array([[0, 0], [0.5, 0], [0, 0.5]])
    found = minimize(
        depth,
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-11},
    )
    return -float(found.fun) * height
