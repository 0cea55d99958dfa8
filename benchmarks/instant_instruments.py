"""A plugin whose instruments answer at once, so that only the loop is timed."""

from collections.abc import Mapping

import numpy as np

from chamber.drivers import Driver, MotionStatus, Settings, SweepSetup, hookimpl


class Instant:
    """Both a positioner that is there already, and a receiver with one trace."""

    axes = ("azimuth", "roll")

    def __init__(self, *_: object) -> None:
        self._angles = dict.fromkeys(self.axes, 0.0)
        self._trace = np.empty((0, 2), complex)

    def open(self) -> None: ...

    def close(self) -> None: ...

    def stop(self) -> None: ...

    def identify(self) -> str:
        return "instant"

    def start_move(self, targets: Mapping[str, float]) -> None:
        self._angles |= targets

    def status(self) -> MotionStatus:
        return MotionStatus(self._angles, moving=False)

    def configure(self, frequencies_hz: np.ndarray) -> SweepSetup:
        self._trace = np.random.default_rng(0).normal(size=(len(frequencies_hz), 4)).view(complex)
        return SweepSetup(frequencies_hz, sweep_time_s=0.0, ports=2)

    def sweep(self) -> np.ndarray:
        return self._trace


@hookimpl
def chamber_positioners() -> list[Driver]:
    return [Driver("instant", "For benchmarks", Settings, Instant, simulated=True)]


@hookimpl
def chamber_receivers() -> list[Driver]:
    return chamber_positioners()
