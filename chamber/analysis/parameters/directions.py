"""Directions about a given one. Angles are radians."""

from typing import NamedTuple

import numpy as np

from chamber.arrays import Floats

_ON_THE_POLE = 1e-9


class Direction(NamedTuple):
    theta: float
    phi: float

    @property
    def vector(self) -> Floats:
        return unit_vectors(self.theta, self.phi)

    @property
    def from_the_axis(self) -> float:
        """The angle to the nearer pole."""
        return min(self.theta, np.pi - self.theta)

    def towards(self, heading: Floats | float, distance: Floats | float) -> tuple[Floats, Floats]:
        """Theta and phi so far along a great circle. Heading 0 is theta-hat and π/2 is phi-hat."""
        heading, distance = np.asarray(heading)[..., None], np.asarray(distance)[..., None]
        along = self._theta_hat * np.cos(heading) + self._phi_hat * np.sin(heading)
        vectors = self.vector * np.cos(distance) + along * np.sin(distance)
        # On a pole, take the phi along which the circle leaves, so that theta-hat stays in step.
        tangents = along * np.cos(distance) - self.vector * np.sin(distance)
        theta, phi = angles_of(vectors)
        return theta, np.where(np.sin(theta) < _ON_THE_POLE, angles_of(tangents)[1], phi)

    def heading_of(self, tangent: Floats) -> float:
        return float(np.arctan2(tangent @ self._phi_hat, tangent @ self._theta_hat))

    @property
    def _theta_hat(self) -> Floats:
        return unit_vectors(self.theta + np.pi / 2, self.phi)

    @property
    def _phi_hat(self) -> Floats:
        return unit_vectors(np.pi / 2, self.phi + np.pi / 2)


def unit_vectors(theta: Floats | float, phi: Floats | float) -> Floats:
    x, y, z = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def angles_of(vectors: Floats) -> tuple[Floats, Floats]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x) % (2 * np.pi)
