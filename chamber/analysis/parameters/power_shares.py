"""The share of the radiated power in a cone or in a band of theta."""

import math
from functools import cache
from itertools import pairwise

import numpy as np

from chamber.analysis.evaluate import Evaluator
from chamber.analysis.parameters.directions import Direction
from chamber.arrays import Floats
from chamber.sphere.grid import RingGrid

# A region may have this much of its solid angle unmeasured, as behind a mount's blocked cap.
_MOST_UNMEASURED = 0.05


class PowerShares:
    """Integrates ring by ring. A share is of the power that was measured, as directivity is."""

    def __init__(self, evaluator: Evaluator, grid: RingGrid, bands: list[tuple[float, float]]):
        self._evaluator = evaluator
        self._rings_per_radian = grid.rings / max(float(np.ptp(grid.theta)), 0.1)
        self._phi = np.linspace(0, 2 * np.pi, 2 * int(grid.counts.max()) + 1, endpoint=False)
        # The horizon and the last rings are where a pattern can end abruptly.
        self._cliffs = [math.pi / 2, float(grid.theta[0]), float(grid.theta[-1])]
        self._theta, self._weights = self._nodes([0, math.pi, *np.ravel(bands)])
        self._means = evaluator.power_on_grid(self._theta, self._phi).mean(axis=1)
        self._total = float(np.nansum(self._weights * self._means))

    def in_band(self, start: float, stop: float) -> float | None:
        """For one of the bands given at first. None if it was not measured."""
        inside = (self._theta > start) & (self._theta < stop)
        return self._share(self._weights[inside], self._means[inside])

    def in_cone(self, axis: Direction, half_angle: float) -> float | None:
        """Each ring crosses the cone in an arc, over which its Fourier series is integrated."""
        nearest, farthest = axis.theta - half_angle, axis.theta + half_angle
        grazing = [abs(nearest), math.pi - abs(math.pi - farthest)]
        theta, weights = self._nodes([max(nearest, 0), min(farthest, math.pi), *grazing])
        reach = math.cos(half_angle) - np.cos(theta) * math.cos(axis.theta)
        spread = np.sin(theta) * max(math.sin(axis.theta), 1e-12)
        arc = np.arccos(np.clip(reach / spread, -1, 1))[:, None] / np.pi

        power = self._evaluator.power_on_grid(theta, axis.phi + self._phi)
        cosines = np.fft.rfft(power).real / len(self._phi)
        orders = np.arange(cosines.shape[1])
        means = (cosines * np.where(orders, 2, 1) * np.sinc(orders * arc)).sum(axis=1)
        return self._share(weights * arc[:, 0], means)

    def _share(self, weights: Floats, means: Floats) -> float | None:
        if self._total <= 0 or weights[np.isnan(means)].sum() > _MOST_UNMEASURED * weights.sum():
            return None
        return float(np.clip(np.nansum(weights * means) / self._total, 0, 1))

    def _nodes(self, breaks: list[float]) -> tuple[Floats, Floats]:
        """Theta and weights for the integral of f sin(theta), in pieces between the breaks."""
        cliffs = [cliff for cliff in self._cliffs if min(breaks) < cliff < max(breaks)]
        theta, weights = [np.empty(0)], [np.empty(0)]
        for start, stop in pairwise(sorted({*breaks, *cliffs})):
            count = 8 * math.ceil(1.5 + self._rings_per_radian * (stop - start) / 8)
            places, parts = _rule_for_square_root_ends(count)
            theta.append(start + (stop - start) * places)
            weights.append((stop - start) * parts * np.sin(theta[-1]))
        return np.concatenate(theta), np.concatenate(weights)


@cache
def _rule_for_square_root_ends(count: int) -> tuple[Floats, Floats]:
    """Gauss's rule on 0..1 after x = sin²t, since an arc grows as a square root where it starts."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    t = np.pi / 4 * (nodes + 1)
    return np.sin(t) ** 2, np.pi / 4 * weights * np.sin(2 * t)
