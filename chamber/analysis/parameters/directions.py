"""Directions about a given one. Angles are radians."""

from typing import NamedTuple

import numpy as np

from chamber.arrays import Floats
from chamber.sphere.vectors import angles, at_pole, tangents, unit_vectors


class Direction(NamedTuple):
    theta: float
    phi: float

    @property
    def vector(self) -> Floats:
        return unit_vectors(*np.array(self))

    @property
    def from_the_axis(self) -> float:
        """The angle to the nearer pole."""
        return min(self.theta, np.pi - self.theta)

    def towards(self, heading: Floats | float, distance: Floats | float) -> tuple[Floats, Floats]:
        """Theta and phi so far along a great circle. Heading 0 is theta-hat and π/2 is phi-hat."""
        heading, distance = np.asarray(heading)[..., None], np.asarray(distance)[..., None]
        theta_hat, phi_hat = tangents(*np.array(self))
        along = theta_hat * np.cos(heading) + phi_hat * np.sin(heading)
        theta, phi = angles(self.vector * np.cos(distance) + along * np.sin(distance))
        # On a pole, take the phi along which the circle leaves, so that theta-hat stays in step.
        _, onward = angles(along * np.cos(distance) - self.vector * np.sin(distance))
        return theta, np.where(at_pole(theta), onward, phi)

    def heading_of(self, tangent: Floats) -> float:
        theta_hat, phi_hat = tangents(*np.array(self))
        return float(np.arctan2(tangent @ phi_hat, tangent @ theta_hat))
