"""Removes the linear phase of an antenna that sits off the origin, which widens its spectrum."""

from functools import lru_cache

import numpy as np

from chamber.arrays import Complexes, Floats, Ints
from chamber.sphere.fitting import fit
from chamber.sphere.grid import RingGrid
from chamber.sphere.series import Series
from chamber.sphere.vectors import tangents, unit_vectors

_MOST_STEPS = 8
# The energy in high degrees is weighted by this power of the degree. A high one seeks the centre
# of the smallest enclosing sphere rather than the centre of the strongest sources.
_STEEPNESS = 16
_NARROW_ENOUGH = 1e-6


def centred(grid: RingGrid, field: Complexes) -> tuple[Series, Floats]:
    """The series of field · exp(-j shift·r̂), and that shift: the antenna's centre times k."""
    directions = unit_vectors(grid.point_theta, grid.point_phi)

    def shifted(shift: Floats) -> Complexes:
        return np.asarray(field * np.exp(-1j * directions @ shift)[:, None])

    plain = fit(grid, field)
    weights = (plain.degrees / plain.degrees.max()) ** _STEEPNESS

    def spread(series: Series) -> float:
        return float((series.energy * weights).sum() / series.energy.sum())

    guess = _phase_centre(grid, field)
    starts = (plain, np.zeros(3)), (fit(grid, shifted(guess)), guess)
    series, shift = min(starts, key=lambda start: spread(start[0]))
    root = np.sqrt(weights)
    for _ in range(_MOST_STEPS):
        if spread(series) < _NARROW_ENOUGH:
            break
        # A Gauss–Newton step on the weighted coefficients.
        rates = [fit(grid, -1j * shifted(shift) * axis[:, None]) for axis in directions.T]
        jacobian = np.array([rate.scaled(root).coefficients.ravel() for rate in rates])
        residual = series.scaled(root).coefficients.ravel()
        normal, gradient = (jacobian.conj() @ jacobian.T).real, (jacobian.conj() @ residual).real
        step, before = -np.linalg.lstsq(normal, gradient)[0], spread(series)
        # Its length falls far short, since most of the spectrum only moves rather than grows.
        while spread(trial := fit(grid, shifted(shift + step))) < 0.999 * spread(series):
            series, shift, step = trial, shift + step, 2 * step
        if spread(series) > 0.9 * before:
            break
    return series, shift


def _phase_centre(grid: RingGrid, field: Complexes) -> Floats:
    """The shift that best explains the steps in phase between neighbouring points."""
    theta_hat, phi_hat = tangents(grid.point_theta, grid.point_phi)
    vectors = field[:, :1] * theta_hat + field[:, 1:] * phi_hat
    first, second, chords = _neighbours(grid)
    products = np.einsum("pc,pc->p", vectors[first].conj(), vectors[second])
    weighted = chords.T * np.abs(products)
    shift = np.zeros(3)
    # Doubled angles ignore the change of sign between lobes, but reach only half as far.
    for multiple in (1, 1, 2):
        steps = np.angle((products * np.exp(-1j * chords @ shift)) ** multiple) / multiple
        shift += np.linalg.lstsq(weighted @ chords, weighted @ steps)[0]
    return shift


@lru_cache(maxsize=4)
def _neighbours(grid: RingGrid) -> tuple[Ints, Ints, Floats]:
    """Each point paired with the next on its ring, and with the nearest on the ring below."""
    ring, points = grid.point_ring, np.arange(grid.size)
    along = grid.starts[ring] + (points - grid.starts[ring] + 1) % grid.counts[ring]
    lower = np.minimum(ring + 1, grid.rings - 1)
    places = np.rint((grid.point_phi - grid.offsets[lower]) * grid.counts[lower] / (2 * np.pi))
    below = grid.starts[lower] + places.astype(np.int64) % grid.counts[lower]
    first, second = np.tile(points, 2), np.concatenate([along, below])
    directions = unit_vectors(grid.point_theta, grid.point_phi)
    return first, second, directions[second] - directions[first]
