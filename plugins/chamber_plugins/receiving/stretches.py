"""Instruments sweep evenly, so any list of frequencies is measured as even stretches."""

from dataclasses import dataclass

import numpy as np

from chamber.arrays import Floats
from chamber.drivers import InstrumentError
from chamber.units import format_frequency

_EVEN_WITHIN_HZ = 1.0


@dataclass(frozen=True)
class Stretch:
    start_hz: float
    stop_hz: float
    points: int

    @property
    def step_hz(self) -> float:
        return (self.stop_hz - self.start_hz) / max(self.points - 1, 1)

    @property
    def frequencies_hz(self) -> Floats:
        return np.linspace(self.start_hz, self.stop_hz, self.points)


def even_stretches(frequencies_hz: Floats, most_points: int | None = None) -> list[Stretch]:
    """Each is as long as it can be, with every frequency within a hertz of its place."""
    stretches = []
    rest = np.asarray(frequencies_hz, dtype=float)
    while len(rest):
        points = _even_count(rest[:most_points])
        stretches.append(Stretch(float(rest[0]), float(rest[points - 1]), points))
        rest = rest[points:]
    return stretches


def _even_count(frequencies_hz: Floats) -> int:
    """A stretch may end at a point if the step to there suits every point on the way."""
    places = np.arange(1, len(frequencies_hz))
    steps = (frequencies_hz[1:] - frequencies_hz[0]) / places
    least = np.maximum.accumulate(steps - _EVEN_WITHIN_HZ / places)
    most = np.minimum.accumulate(steps + _EVEN_WITHIN_HZ / places)
    return 1 + int(places[(least <= steps) & (steps <= most)].max(initial=0))


def check_tuned(instrument: str, asked_hz: Floats, tuned_hz: Floats) -> None:
    """An instrument may round a frequency, but one that it has clamped is not the one wanted."""
    wrong = ~np.isclose(tuned_hz, asked_hz, rtol=1e-6, atol=2 * _EVEN_WITHIN_HZ)
    if wrong.any():
        worst = np.argmax(np.where(wrong, abs(tuned_hz - asked_hz), -1))
        raise InstrumentError(
            f"{instrument} was asked for {format_frequency(asked_hz[worst])} and tuned to "
            f"{format_frequency(tuned_hz[worst])}. Keep the scan within its frequency range."
        )
