"""Sets of Hertzian dipoles, whose total power has a closed form."""

import numpy as np

from chamber.arrays import Complexes, Floats


class Dipoles:
    def __init__(self, positions: Floats, moments: Complexes) -> None:
        self.positions = positions
        self.moments = moments
        centre = (positions.min(axis=0) + positions.max(axis=0)) / 2
        self.radius = float(np.linalg.norm(positions - centre, axis=1).max())

    def field(self, directions: Floats, k: Floats) -> Complexes:
        path = directions @ self.positions.T
        moment = np.exp(1j * k[:, None] * path[:, None, :]) @ self.moments
        along = moment @ directions[:, :, None]
        transverse: Complexes = moment - along * directions[:, None, :]
        return transverse

    def total_power(self, k: Floats) -> Floats:
        """4π ΣaΣb [(pa·pb*)(2 j0 − j2)/3 + (pa·u)(pb*·u) j2], for dipoles kd apart along u."""
        from scipy.special import spherical_jn

        apart = self.positions[:, None] - self.positions
        distance = np.linalg.norm(apart, axis=-1)
        u = apart / np.where(distance > 0, distance, 1.0)[..., None]
        p = self.moments
        parallel = (p @ p.conj().T).real
        collinear = (np.einsum("ai,abi->ab", p, u) * np.einsum("bi,abi->ab", p.conj(), u)).real

        # An array has few distinct spacings, so each Bessel value serves many pairs.
        spacings, pair = np.unique(distance.ravel(), return_inverse=True)
        of_j0 = np.bincount(pair, 2 * parallel.ravel() / 3)
        of_j2 = np.bincount(pair, (collinear - parallel / 3).ravel())
        sums = [
            of_j0 @ spherical_jn(0, each * spacings) + of_j2 @ spherical_jn(2, each * spacings)
            for each in k
        ]
        powers: Floats = 4 * np.pi * np.array(sums)
        return powers


class SquareArray(Dipoles):
    """Copies of an element at every (x, y) drawn from `offsets`, fed with weights[x, y]."""

    def __init__(self, element: Dipoles, offsets: Floats, weights: Complexes) -> None:
        sites = np.array([(x, y, 0.0) for x in offsets for y in offsets])
        super().__init__(
            (sites[:, None] + element.positions).reshape(-1, 3),
            (weights.reshape(-1, 1, 1) * element.moments).reshape(-1, 3),
        )
        self._element = element
        self._offsets = offsets
        self._weights = weights

    def field(self, directions: Floats, k: Floats) -> Complexes:
        """The element's field times the array factor: far fewer exponentials than the plain sum."""
        along_x, along_y = np.exp(directions.T[:2, :, None, None] * np.outer(1j * k, self._offsets))
        factor = ((along_x @ self._weights) * along_y).sum(axis=-1, keepdims=True)
        field: Complexes = factor * self._element.field(directions, k)
        return field
