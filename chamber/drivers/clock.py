"""Time is an argument, so that a simulated night passes in seconds."""

import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Seconds from an arbitrary start. Never goes back."""

    def sleep(self, seconds: float) -> None:
        """Wait. In a scan this raises Stopped as soon as the operator says stop."""


class RealClock:
    def __init__(self, speedup: float = 1.0) -> None:
        self._speedup = speedup
        self._start = time.monotonic()

    def now(self) -> float:
        return (time.monotonic() - self._start) * self._speedup

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0.0) / self._speedup)


class InstantClock:
    """Simulated time: it passes only in sleep, and costs no real time."""

    def __init__(self) -> None:
        self._now = 0.0

    def now(self) -> float:
        return self._now

    def sleep(self, seconds: float) -> None:
        self._now += max(seconds, 0.0)
