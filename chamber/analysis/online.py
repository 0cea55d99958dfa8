"""An estimate that follows a scan, at a cost for each sample that does not grow."""

import numpy as np

from chamber.analysis.extent import MOST_MISSING
from chamber.analysis.levels import empty_result, levels
from chamber.analysis.pattern import Scale
from chamber.analysis.results import FrequencyResult, Result
from chamber.arrays import Bools, Floats, Values
from chamber.sphere.grid import RingGrid
from chamber.sphere.holes import rings_in_holes
from chamber.sphere.quadrature import band_weights, best_weights
from chamber.sphere.vectors import at_pole

_FEWEST_RINGS = 4
_FEWEST_POINTS = 6
# The mean of exp(jφ) and of exp(2jφ) over a ring's points, which is 0 if they are spread evenly.
_MOST_LOPSIDED = 0.2


class OnlineEstimate:
    """Keeps a sum for each ring and the largest sample. Points may come in any order."""

    def __init__(
        self,
        grid: RingGrid,
        frequencies_hz: Floats,
        scale: Scale = "relative",
        reflection: Values | None = None,
    ) -> None:
        self.reflection = reflection
        self._grid, self._frequencies_hz, self._scale = grid, frequencies_hz, scale
        self._seen = np.zeros(grid.size, bool)
        self._counts = np.zeros(grid.rings, np.int64)
        self._moments = np.zeros((grid.rings, 2), complex)
        self._sums = np.zeros((grid.rings, len(frequencies_hz)))
        self._peaks = np.zeros(len(frequencies_hz))
        self._peak_points = np.zeros(len(frequencies_hz), np.int64)
        self._weighed: tuple[bytes, Floats | None] = b"", None

    def add(self, point: int, power: Floats) -> None:
        """The power of all polarisations together, at each frequency. A point counts once."""
        if self._seen[point] or not np.isfinite(power).all():
            return
        ring, turn = self._grid.point_ring[point], np.exp(1j * self._grid.point_phi[point])
        self._seen[point] = True
        self._counts[ring] += 1
        self._moments[ring] += turn, turn * turn
        self._sums[ring] += power
        self._peak_points[power > self._peaks] = point
        np.maximum(self._peaks, power, out=self._peaks)

    def result(self) -> Result:
        weights = self._ring_weights()
        means = None if weights is None else weights / np.maximum(self._counts, 1) @ self._sums / 2
        done = band_weights(self._grid.theta) @ (self._counts / self._grid.counts) / 2
        return Result(
            status="running",
            samples=int(self._counts.sum()),
            planned=self._grid.size,
            provisional=True,
            coverage=round(float(done), 12),
            results=[self._at(index, means) for index in range(len(self._peaks))],
        )

    def _at(self, index: int, means: Floats | None) -> FrequencyResult:
        frequency_hz, power = float(self._frequencies_hz[index]), float(self._peaks[index])
        if power <= 0:
            return empty_result(frequency_hz, "no power has been measured yet")
        mean: float | str = "the samples so far are not spread over the sphere"
        if means is not None and means[index] > 0:
            mean = float(means[index])
        point = self._peak_points[index]
        theta, phi = self._grid.point_theta[point], self._grid.point_phi[point]
        peak = float(theta), 0.0 if at_pole(theta) else float(phi), power
        reflection = None if self.reflection is None else complex(self.reflection[index])
        result = levels(frequency_hz, peak, mean, self._scale, reflection)
        result.peak_method = "sample"
        return result

    def _ring_weights(self) -> Floats | None:
        """Over the rings whose mean is known. None while they leave large holes."""
        counts, grid = self._counts, self._grid
        even = np.abs(self._moments).max(axis=1) <= _MOST_LOPSIDED * counts
        usable = (counts == grid.counts) | (even & (counts >= _FEWEST_POINTS))
        usable |= at_pole(grid.theta) & (counts > 0)
        if usable.tobytes() != self._weighed[0]:
            self._weighed = usable.tobytes(), _weights(grid.theta, usable)
        return self._weighed[1]


def _weights(theta: Floats, usable: Bools) -> Floats | None:
    if usable.sum() < max(2, min(_FEWEST_RINGS, len(theta))):
        return None
    every = np.concatenate([theta[usable], rings_in_holes(theta[usable])])
    parts = best_weights(np.sort(every))[np.argsort(np.argsort(every))]
    weights = np.zeros(len(theta))
    weights[usable] = parts[: usable.sum()]
    return weights if weights.sum() / 2 >= 1 - MOST_MISSING else None
