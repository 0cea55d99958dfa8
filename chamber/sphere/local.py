"""Monotone cubic interpolation along rings and then across them. It never overshoots."""

import numpy as np

from chamber.arrays import Bools, Floats, Ints, Values
from chamber.sphere.grid import RingGrid
from chamber.sphere.poles import one_polarisation_with_whole_poles, with_whole_poles
from chamber.sphere.vectors import at_pole

_ON_A_SAMPLE = 1e-7
_POINTS_ON_A_POLE = 360
_DIRECTIONS_AT_ONCE = 65536
_STENCIL = np.arange(-1, 3)[:, None]


class LocalInterpolator:
    """Gives NaN next to a NaN, beyond the rings, and between points of rings not `joined`."""

    def __init__(
        self, grid: RingGrid, values: Values, joined: Bools, *, one_polarisation: bool = False
    ) -> None:
        """Values are shaped (point, component)."""
        self._is_field = np.iscomplexobj(values)
        spread = one_polarisation_with_whole_poles if one_polarisation else with_whole_poles
        self._grid, values = spread(grid, values, _POINTS_ON_A_POLE)
        self._parts = np.ascontiguousarray(values, complex if self._is_field else float).view(float)

        # Where a pole has no ring, the nearest two carry on over it, half a turn away.
        theta, last = grid.theta, grid.rings - 1
        north = [1, 0] if last and _ends_near_pole(theta[0], theta[1]) else []
        south = [last, last - 1] if last and _ends_near_pole(*(np.pi - theta[:-3:-1])) else []
        self._rings = np.array([*north, *range(grid.rings), *south])
        self._theta = np.concatenate([-theta[north], theta, 2 * np.pi - theta[south]])
        self._over_a_pole = (self._theta < 0) | (self._theta > np.pi + _ON_A_SAMPLE)
        self._joined = joined | at_pole(theta)

    def at(self, theta: Floats, phi: Floats) -> Values:
        """Theta is within 0..π. Shaped (..., component)."""
        flat_theta, flat_phi = theta.ravel(), phi.ravel()
        parts = np.empty((theta.size, self._parts.shape[1]))
        for start in range(0, theta.size, _DIRECTIONS_AT_ONCE):
            some = slice(start, start + _DIRECTIONS_AT_ONCE)
            parts[some] = self._across_rings(flat_theta[some], flat_phi[some])
        values = parts.view(complex) if self._is_field else parts
        return values.reshape(*theta.shape, values.shape[1])

    def _across_rings(self, theta: Floats, phi: Floats) -> Floats:
        wanted = np.searchsorted(self._theta, theta + _ON_A_SAMPLE) - 1 + _STENCIL
        rows = wanted.clip(0, len(self._theta) - 1)
        over = self._over_a_pole[rows]
        values = self._along_rings(self._rings[rows], phi + np.pi * over)
        if self._is_field:
            values[over] *= -1
        values[rows != wanted] = np.nan
        nodes = self._theta[rows] + (wanted - rows)
        return _monotone_cubic(nodes[..., None], values, theta[:, None])

    def _along_rings(self, rings: Ints, phi: Floats) -> Floats:
        grid = self._grid
        step = 2 * np.pi / grid.counts[rings]
        phi = phi - grid.offsets[rings]
        places = np.floor((phi + _ON_A_SAMPLE) / step).astype(np.int64) + _STENCIL[..., None]
        values = self._parts[grid.starts[rings] + places % grid.counts[rings]]
        values[2, ~self._joined[rings]] = np.nan
        return _monotone_cubic((places * step)[..., None], values, phi[..., None])


def _ends_near_pole(first: float, second: float) -> bool:
    return _ON_A_SAMPLE < first < 1.01 * (second - first)


def _monotone_cubic(nodes: Floats, values: Floats, x: Floats) -> Floats:
    """Between the middle two of four nodes, with Steffen's slopes (Astron. Astrophys. 239)."""
    widths = np.diff(nodes, axis=0)
    secants = np.diff(values, axis=0) / widths
    middle = secants[1]

    def slope(side: int) -> Floats:
        outer = np.where(np.isnan(secants[side]), middle, secants[side])
        parabola = (outer * widths[1] + middle * widths[side]) / (widths[1] + widths[side])
        least = np.minimum(np.minimum(np.abs(outer), np.abs(middle)), np.abs(parabola) / 2)
        return np.asarray((np.sign(outer) + np.sign(middle)) * least)

    along = x - nodes[1]
    t = along / widths[1]
    bend = (1 - t) * ((slope(0) - middle) * (1 - t) - (slope(2) - middle) * t)
    return np.asarray(values[1] + np.where(along < _ON_A_SAMPLE, 0, along * (middle + bend)))
