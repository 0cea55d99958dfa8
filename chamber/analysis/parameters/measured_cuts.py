"""Which cuts a pattern of cuts holds. `measured` marks its points, and angles are degrees."""

import numpy as np

from chamber.arrays import Bools
from chamber.sphere.grid import RingGrid
from chamber.sphere.vectors import at_pole


def meridian_phis(grid: RingGrid, measured: Bools) -> list[float]:
    """The great circles through the poles, each by its phi below 180°."""
    phi = grid.point_phi[measured & ~at_pole(grid.point_theta)]
    planes, counts = np.unique((np.degrees(phi).round(9) % 180).round(9), return_counts=True)
    # A conical cut gives each plane a point or two, which does not make it a cut.
    enough = counts > 2 * len(cone_thetas(grid, measured)) + 1
    return [float(plane) for plane in planes[enough]]


def cone_thetas(grid: RingGrid, measured: Bools) -> list[float]:
    """The rings that have many more points than the great circles alone would give them."""
    counts = np.bincount(grid.point_ring[measured], minlength=grid.rings)
    counts[at_pole(grid.theta)] = 0
    in_use = counts[counts > 0]
    usual = np.median(in_use) if len(in_use) > 4 else 0
    rings = grid.theta[counts >= max(8, 2 * usual)]
    return [float(theta) for theta in np.degrees(rings).round(9)]
