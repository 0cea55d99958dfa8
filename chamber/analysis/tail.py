"""The highest terms of a series, which show how far it can be trusted between samples."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from chamber.arrays import Bools, Floats
from chamber.sphere.maximum import total_power
from chamber.sphere.series import Series

# The tail is this share of the degrees, in each angle.
_WIDTH = 0.12
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Tail:
    series: Series

    @property
    def band(self) -> Bools:
        """The terms in the tail, shaped (n, m)."""
        return self._depth < 1

    @cached_property
    def share(self) -> float:
        """Of the series' energy."""
        return float(self.series.energy[self.band].sum() / (self.series.energy.sum() + _TINY))

    @cached_property
    def decay(self) -> float:
        """The size of its terms over those just below: near 1 for noise, an edge or aliasing."""
        below = self.series.energy[(self._depth >= 1) & (self._depth < 2)]
        if not below.size:
            return 1.0
        return min(1.0, float(np.sqrt(self.level / (below.mean() + _TINY))))

    @property
    def beyond(self) -> float:
        """The likely size of what lies past the grid's limit, over the size of the tail.

        The spectrum of a finite antenna, once it has begun to fall, falls ever faster.
        """
        return self.decay * min(1.0, 4 * self.decay)

    @property
    def flatness(self) -> float:
        """The share of the pattern's variation that a floor at the tail's level would make up."""
        varying = self.series.energy[self.series.degrees > 0]
        return self.level / (float(varying.mean()) + _TINY)

    @property
    def is_level(self) -> bool:
        return self.decay > 0.6

    @property
    def is_a_floor(self) -> bool:
        """Level, and far below the rest: noise or rounding rather than the antenna's own detail."""
        return self.is_level and self.flatness < 0.05

    @cached_property
    def roughness(self) -> float:
        """The median square of the tail over the sphere, to which an edge or a beam adds little."""
        rough = self.series.scaled(np.exp(-(self._depth**2)))
        theta = (np.arange(24) + 0.5) * np.pi / 24
        values = rough.on_even_grid(theta, 2 * rough.phi_limit + 2)
        return float(np.median(total_power(values) if rough.is_field else values**2))

    @cached_property
    def smoothed(self) -> Series:
        """With the high terms tapered off, so that an edge disturbs only its own surroundings."""
        return self.series.scaled(self.taper)

    @property
    def taper(self) -> Floats:
        return _shapes(self.series.theta_limit, self.series.phi_limit)[1]

    @property
    def _depth(self) -> Floats:
        return _shapes(self.series.theta_limit, self.series.phi_limit)[0]

    @cached_property
    def level(self) -> float:
        """The mean energy of its terms."""
        return float(self.series.energy[self.band].mean())


@lru_cache(maxsize=4)
def _shapes(theta_limit: int, phi_limit: int) -> tuple[Floats, Floats]:
    """How far each term lies below the grid's limit, in widths of the tail; and the taper."""
    n, m = np.arange(theta_limit + 1), np.abs(np.arange(-phi_limit, phi_limit + 1))
    # At least two terms wide, since a symmetric pattern lacks every other one.
    depth = np.minimum.outer(
        (theta_limit - n) / max(2, _WIDTH * theta_limit),
        (phi_limit - m) / max(2, _WIDTH * phi_limit),
    )
    # Within 1% of one up to half the limit, and 3e-4 at the limit.
    taper = np.outer(*(np.exp(-8 * (k / k.max()) ** 12) for k in (n, m)))
    return depth, taper
