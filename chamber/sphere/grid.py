"""A set of rings of constant theta: the shape that every grid has."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chamber.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class RingGrid:
    """Ring k has counts[k] points at theta[k], evenly spaced in phi from offsets[k].

    Angles are radians, and theta ascends within 0..π. Points are numbered ring by ring. A pole is
    a ring of one point, whose unit vectors are those at its offset, or a whole ring.
    """

    theta: Floats
    counts: Ints
    offsets: Floats

    @property
    def rings(self) -> int:
        return len(self.theta)

    @cached_property
    def starts(self) -> Ints:
        """The number of each ring's first point, and then the number of points."""
        return np.concatenate([[0], np.cumsum(self.counts)]).astype(np.int64)

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    def ring(self, k: int) -> slice:
        return slice(int(self.starts[k]), int(self.starts[k + 1]))

    @cached_property
    def point_ring(self) -> Ints:
        return np.repeat(np.arange(self.rings, dtype=np.int64), self.counts)

    @cached_property
    def point_theta(self) -> Floats:
        return self.theta[self.point_ring]

    @cached_property
    def point_phi(self) -> Floats:
        """Within 0..2π."""
        ring = self.point_ring
        turns = (np.arange(self.size) - self.starts[ring]) / self.counts[ring]
        return np.asarray((self.offsets[ring] + 2 * np.pi * turns) % (2 * np.pi))
