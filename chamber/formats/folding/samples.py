"""Readings as a file lists them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from chamber.analysis.pattern import power_of
from chamber.arrays import Bools, Floats, Ints, Values


@dataclass(frozen=True, eq=False)
class Samples:
    """One entry a reading, in any order. Angles are degrees, in any range.

    Fields are continuous through the poles: those at (-θ, φ) are minus those at (θ, φ + 180°).
    """

    theta: Floats
    phi: Floats
    values: Values
    """Shaped (reading, component): complex fields or real powers, NaN where there is none."""
    layer: Ints
    """Which of the file's frequencies each reading belongs to."""

    @classmethod
    def of(cls, theta: Floats, phi: Floats, values: Values, layer: int = 0) -> Self:
        return cls(theta, phi, values.reshape(len(theta), -1), np.full(len(theta), layer))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.theta for part in parts]),
            np.concatenate([part.phi for part in parts]),
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.layer for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.theta)

    def __getitem__(self, chosen: Bools | Ints) -> Self:
        return type(self)(
            self.theta[chosen], self.phi[chosen], self.values[chosen], self.layer[chosen]
        )


def averaged(values: Values, slot: Ints, slots: int) -> Values:
    """The mean of the values in each slot, or NaN.

    Fields keep their mean power, which a plain mean would lose wherever the phase has drifted.
    """
    known = ~np.isnan(values)
    values, slot = values[known], slot[known]
    counts = np.bincount(slot, minlength=slots)
    means = np.full(slots, np.nan, dtype=values.dtype)
    means[slot] = values
    shared = counts > 1
    if shared.any():
        power = np.bincount(slot, power_of(values), slots)[shared] / counts[shared]
        if np.iscomplexobj(values):
            real, imaginary = (np.bincount(slot, p, slots) for p in (values.real, values.imag))
            means[shared] = np.sqrt(power) * np.exp(1j * np.arctan2(imaginary, real)[shared])
        else:
            means[shared] = power
    return means
