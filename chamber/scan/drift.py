"""Tracks the range's drift by measuring one strong direction again from time to time."""

import numpy as np

from chamber.analysis.pattern import power_of
from chamber.arrays import Floats, Ints, Values

# A direction this much stronger than the reference takes its place: 6 dB.
_STRONGER = 4.0


class DriftReference:
    """Picks the step to repeat: an early one, yet not far below the strongest so far."""

    def __init__(self) -> None:
        self.step: int | None = None
        self._power = 0.0

    def offer(self, step: int, power: float) -> None:
        if power > _STRONGER * self._power:
            self.step, self._power = step, power


def chained_repeats(steps: Ints, originals: Values, repeats: Values) -> Values:
    """One direction's history, shaped (frequency, repeat, 1), from repeats of several steps.

    Repeat k is of steps[k], which first gave originals[k]; both are (repeat, frequency, port).
    A new reference is taken to have been first measured at the level of the repeat before it.
    """
    power: Floats = power_of(originals).sum(axis=-1)
    if np.iscomplexobj(originals):
        overlap, size = (repeats * originals.conj()).sum(axis=-1), np.sqrt(power[-1])
    else:
        overlap, size = repeats.sum(axis=-1), power[-1]
    ratios = np.divide(overlap, power, out=np.ones_like(overlap), where=power > 0)

    levels = [np.ones_like(ratios[0])]
    start = levels[0]
    for k, ratio in enumerate(ratios):
        if k and steps[k] != steps[k - 1]:
            start = levels[-1]
        levels.append(start * ratio)
    return np.asarray((np.array(levels) * size).T[:, :, None])
