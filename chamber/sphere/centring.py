"""Removes the linear phase of an antenna that sits off the origin, which widens its spectrum."""

from collections.abc import Iterator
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
# A start with no more spread than this needs no rival. An aliased spectrum has about 0.1.
_NEAR_ENOUGH = 0.01
# The wide search tries shifts that turn the phase between neighbours by up to this many radians.
_TURNS = np.arange(-24, 24.1, 1.0)
_PAIRS_IN_THE_WIDE_SEARCH = 500


def centred(grid: RingGrid, field: Complexes) -> tuple[Series, Floats]:
    """The series of field · exp(-j shift·r̂), and that shift: the antenna's centre times k."""
    directions = unit_vectors(grid.point_theta, grid.point_phi)

    def shifted(shift: Floats) -> Complexes:
        return np.asarray(field * np.exp(-1j * directions @ shift)[:, None])

    plain = fit(grid, field)
    weights = (plain.degrees / plain.degrees.max()) ** _STEEPNESS

    def spread(series: Series) -> float:
        return float((series.energy * weights).sum() / series.energy.sum())

    starts = [(plain, np.zeros(3))]
    for guess in _phase_centres(grid, field):
        starts.append((fit(grid, shifted(guess)), guess))
        if spread(starts[-1][0]) < _NEAR_ENOUGH:
            break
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


def _phase_centres(grid: RingGrid, field: Complexes) -> Iterator[Floats]:
    """Shifts that explain the steps in phase between neighbouring points, cheapest first."""
    theta_hat, phi_hat = tangents(grid.point_theta, grid.point_phi)
    vectors = field[:, :1] * theta_hat + field[:, 1:] * phi_hat
    first, second, chords = _neighbours(grid)
    products = np.einsum("pc,pc->p", vectors[first].conj(), vectors[second])
    weighted = chords.T * np.abs(products)

    def refined(shift: Floats, multiples: tuple[int, ...]) -> Floats:
        for multiple in multiples:
            steps = np.angle((products * np.exp(-1j * chords @ shift)) ** multiple) / multiple
            shift = shift + np.linalg.lstsq(weighted @ chords, weighted @ steps)[0]
        return shift

    # Doubled angles ignore the change of sign between lobes, but reach only half as far.
    yield refined(np.zeros(3), (1, 1, 2))
    # Further off centre the steps wrap round, and only a search can tell how often.
    phases = np.exp(1j * np.angle(products)) * np.abs(products) ** 0.25
    yield refined(_most_coherent(phases, chords), (1, 1, 2))
    yield refined(_most_coherent(phases**2, 2 * chords), (2, 2))


def _most_coherent(phases: Complexes, chords: Floats) -> Floats:
    """The shift, on a cubic lattice, with the greatest sum of phases · exp(-j shift·chord)."""
    some = np.random.default_rng(0).permutation(len(phases))[:_PAIRS_IN_THE_WIDE_SEARCH]
    shifts = _TURNS / np.median(np.linalg.norm(chords, axis=1))
    x, y, z = np.exp(-1j * shifts[:, None] * chords[some].T[:, None]).astype(np.complex64)
    sums = (((x * phases[some].astype(np.complex64))[:, None] * y) @ z.T).real
    return np.asarray(shifts[list(np.unravel_index(sums.argmax(), sums.shape))])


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
