"""Tracks the range's drift by measuring one strong direction again from time to time."""

import numpy as np

from chamber.arrays import Ints, Values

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
    """Each reference's readings in turn, parted by NaN, shaped (frequency, repeat, port).

    Repeat k is of steps[k], which first gave originals[k]; both are (repeat, frequency, port).
    They keep their own levels: scaling a weak reference up would scale its noise too.
    """
    readings = []
    for k, repeat in enumerate(repeats):
        if k == 0 or steps[k] != steps[k - 1]:
            readings += [np.full_like(repeat, np.nan), originals[k]]
        readings.append(repeat)
    return np.stack(readings[1:], axis=1)
