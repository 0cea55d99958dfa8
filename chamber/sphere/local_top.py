"""The top of one lobe, from a least-squares quartic through the samples round it.

It needs no even spacing, and averages out small errors that would spoil a series.
"""

from collections.abc import Iterator

import numpy as np

from chamber.arrays import Bools, Floats, Ints
from chamber.sphere.grid import RingGrid
from chamber.sphere.maximum import Summit
from chamber.sphere.vectors import displaced, tangents, unit_vectors

# In spacings of the grid: how far samples are taken from, and where their weight has fallen to 1/e.
_REACH = 3.2
_WIDTH = 1.5
# In radians: beyond this a flat map distorts too much.
_WIDEST_REACH = 1.2
_SAME_LOBE = 1.5
_EXPONENTS = np.array([(i, j) for i in range(5) for j in range(5 - i)])
_FEWEST_SPARE_SAMPLES = 8
# Values that were filled in, or misread, are outliers. An edge spoils more than this many.
_OUTLIERS = 4
# The error over the scatter. It is generous, since a quartic's bias does not show as scatter.
_DEVIATIONS = 6.5
_LATTICE = np.stack(np.meshgrid(*[np.linspace(-1, 1, 15)] * 2), axis=-1).reshape(-1, 2)


def lobes(grid: RingGrid, power: Floats, least: float) -> Iterator[int]:
    """The points of at least this power, strongest first, without those beside one before."""
    points = np.flatnonzero(power >= least)
    directions = unit_vectors(grid.point_theta[points], grid.point_phi[points])
    while len(points):
        best = int(power[points].argmax())
        yield int(points[best])
        spacing = _spacing_at(grid, points[best])
        apart = directions @ directions[best] < np.cos(_SAME_LOBE * spacing)
        points, directions = points[apart], directions[apart]


def local_top(grid: RingGrid, power: Floats, point: int) -> tuple[Summit, float] | None:
    """The top within a spacing of this point, and its error, if the samples determine one."""
    spacing = _spacing_at(grid, point)
    if not 0 < _REACH * spacing < _WIDEST_REACH:
        return None
    near, places = _surroundings(grid, power >= 0, point, spacing)
    # A flat top, as from a receiver in compression, has a rim that any polynomial overshoots.
    flat = np.ptp(grid.point_ring[near[np.abs(power[near] - power[point]) <= 1e-9 * power[point]]])
    if flat or len(near) < len(_EXPONENTS) + _FEWEST_SPARE_SAMPLES:
        return None
    weights = np.exp(-(places**2).sum(axis=1) / _WIDTH**2)
    fitted = _fitted_top(places, np.sqrt(power[near]), weights)
    if fitted is None:
        return None
    place, amplitude, error = fitted
    arc = spacing * np.linalg.norm(place)
    step = spacing * place * np.sinc(arc / np.pi) / np.cos(arc)
    theta, phi = displaced(grid.point_theta[point], grid.point_phi[point], step)
    return Summit(float(theta), float(phi), amplitude**2), 2 * amplitude * error


def _spacing_at(grid: RingGrid, point: int) -> float:
    """The widest step from this point to a neighbour."""
    ring = int(grid.point_ring[point])
    across = np.diff(grid.theta[max(ring - 1, 0) : ring + 2]).max(initial=0)
    return float(max(across, 2 * np.pi * np.sin(grid.theta[ring]) / grid.counts[ring]))


def _surroundings(grid: RingGrid, usable: Bools, point: int, spacing: float) -> tuple[Ints, Floats]:
    """The points within reach, and their places on a map that keeps distances from this one."""
    theta, phi = grid.point_theta[point], grid.point_phi[point]
    band = np.flatnonzero(usable & (np.abs(grid.point_theta - theta) < _REACH * spacing))
    directions = unit_vectors(grid.point_theta[band], grid.point_phi[band])
    arcs = np.arccos((directions @ unit_vectors(theta, phi)).clip(-1, 1))
    inside = arcs < _REACH * spacing
    across = directions[inside] @ np.transpose(tangents(theta, phi))
    return band[inside], across / (spacing * np.sinc(arcs[inside, None] / np.pi))


def _fitted_top(
    places: Floats, values: Floats, weights: Floats
) -> tuple[Floats, float, float] | None:
    """The place, value and error of the top of a quartic fitted without the worst outliers."""
    terms = _terms(places)
    rows, wanted, quartics = terms * weights[:, None], values * weights, []
    for _ in range(_OUTLIERS + 1):
        quartic, _, rank, _ = np.linalg.lstsq(rows, wanted, rcond=1e-6)
        if rank < len(_EXPONENTS):
            return None
        quartics.append(quartic)
        misfit = wanted - rows @ quartic
        worst = np.abs(misfit).argmax()
        rows, wanted = np.delete(rows, worst, axis=0), np.delete(wanted, worst)

    top = np.zeros(2)
    for size in (1, 0.15, 0.02):
        tried = top + size * _LATTICE
        top = tried[(_terms(tried) @ quartic).argmax()]
    with_outliers, value = (float(_terms(top)[0] @ each) for each in (quartics[0], quartic))
    scatter = float(np.linalg.norm(misfit)) / (len(misfit) - len(_EXPONENTS)) ** 0.5
    return top, value, _DEVIATIONS * scatter + abs(value - with_outliers)


def _terms(places: Floats) -> Floats:
    x, y = (np.vander(part, 5, increasing=True) for part in np.atleast_2d(places).T)
    return np.asarray(x[:, _EXPONENTS[:, 0]] * y[:, _EXPONENTS[:, 1]])
