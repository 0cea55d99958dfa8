"""Patterns listed in azimuth and elevation about the z axis, as CST and NSI2000 can list them."""

from dataclasses import dataclass, replace

import numpy as np

from chamber.analysis.pattern import Pattern
from chamber.arrays import Floats, Values
from chamber.formats.folding.samples import Samples
from chamber.formats.notices import warned
from chamber.sphere.grids import equi_angle
from chamber.sphere.vectors import angles, tangents, unit_vectors


@dataclass(frozen=True, eq=False)
class Ludwig2:
    """Spherical angles with their poles on the x or the y axis, and (0°, 0°) along z."""

    axes: Floats
    """Its rows are the directions of (0°, 0°), of 90° in longitude, and of the north pole."""
    north: int
    """The sign of the file's latitude at that pole."""
    to_theta_phi: Floats
    """Takes the file's horizontal and vertical components to those of these axes."""

    def samples(
        self, latitude: Floats, longitude: Floats, values: Values, layer: int = 0
    ) -> Samples:
        """On the file's own axes, on which they lie in rings."""
        if values.ndim == 2 and values.shape[1] == 2:
            values = values @ self.to_theta_phi
        return Samples.of(90 - self.north * latitude, longitude, values, layer)

    def upright(self, pattern: Pattern) -> Pattern:
        """The pattern with its poles on the z axis, if there is a whole sphere to turn."""
        from chamber.analysis.evaluate import Evaluator
        from chamber.analysis.extent import coverage_of

        if coverage_of(pattern).extent != "sphere":
            message = (
                "The file lists part of a sphere in azimuth and elevation, and keeps its own axes: "
                f"the z axis is at theta = 90°, phi = 0°, and theta = 0° is {self._pole}."
            )
            return warned(pattern, "elevation-azimuth", message)
        step = min(np.median(np.diff(pattern.grid.theta)), 2 * np.pi / pattern.grid.counts.max())
        grid = equi_angle(round(np.pi / step), single_poles=False)
        here = grid.point_theta, grid.point_phi
        there = angles(unit_vectors(*here) @ self.axes.T)
        values = np.array(
            [Evaluator(pattern, i).values(*there) for i in range(len(pattern.frequencies_hz))]
        )
        if pattern.has_phase:
            old, new = np.array(tangents(*there)) @ self.axes, np.array(tangents(*here))
            values = np.einsum("fpi,ipx,jpx->fpj", values, old, new)
        message = "The file lists azimuth and elevation, which were interpolated to theta and phi."
        return warned(replace(pattern, grid=grid, values=values), "resampled", message)

    @property
    def _pole(self) -> str:
        return "+y" if self.axes[2, 1] else "-x"


_X, _Y, _Z = np.eye(3)
# x = cos(el) sin(az), and y = sin(el).
AZIMUTH_OVER_ELEVATION = Ludwig2(np.array([_Z, _X, _Y]), 1, np.array([[0.0, 1], [-1, 0]]))
# x = sin(az), and y = cos(az) sin(el). Azimuth is the latitude.
ELEVATION_OVER_AZIMUTH = Ludwig2(np.array([_Z, _Y, -_X]), -1, np.eye(2))
