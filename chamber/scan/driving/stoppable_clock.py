"""The bench's clock. Every wait goes through it, which is how a stop gets in mid-move."""

from collections.abc import Iterator
from contextlib import contextmanager

from chamber.drivers import Clock, InstantClock, RealClock
from chamber.scan.driving.control import Control

_CHECK_EVERY_S = 0.05


class StoppableClock:
    def __init__(self, speedup: float | None) -> None:
        """With no speedup, time is simulated and costs nothing."""
        self.control = Control()
        self._speedup = speedup
        self._clock: Clock = InstantClock() if speedup is None else RealClock(speedup)

    def now(self) -> float:
        return self._clock.now()

    def sleep(self, seconds: float) -> None:
        self.control.check()
        if self._speedup is None:
            self._clock.sleep(seconds)
            return
        end = self.now() + seconds
        while (left := end - self.now()) > 0:
            self._clock.sleep(min(left, _CHECK_EVERY_S * self._speedup))
            self.control.check()

    @contextmanager
    def obeying(self, control: Control) -> Iterator[None]:
        before, self.control = self.control, control
        try:
            yield
        finally:
            self.control = before
