"""What every antenna model gives."""

from typing import Protocol

from chamber.arrays import Complexes, Floats


class Model(Protocol):
    """Lengths are in any one unit, and the wavenumbers k in radians per that unit."""

    @property
    def radius(self) -> float:
        """Of a sphere that encloses the antenna."""

    def field(self, directions: Floats, k: Floats) -> Complexes:
        """The far field towards unit vectors (direction, 3), shaped (direction, k, 3)."""

    def total_power(self, k: Floats) -> Floats:
        """The integral of |field|² over the sphere, at each k."""
