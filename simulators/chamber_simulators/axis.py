"""One motor axis. Where it is follows from the clock, so nothing runs in the background."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from chamber.drivers import Clock

Fault = Literal["stall", "limit"]

REFERENCE_SPEED = 20.0
REFERENCE_ACCELERATION = 20.0


@dataclass(frozen=True)
class _Move:
    """From rest to rest with a trapezoidal speed, unless a fault cuts it off at `end`."""

    start: float
    target: float
    end: float
    began_s: float = 0.0
    ramp_s: float = 0.0
    duration_s: float = 0.0
    fault: Fault | None = None

    def angle(self, now_s: float) -> float:
        elapsed = now_s - self.began_s
        # Compared as the caller would add them up, so that sleeping to the end always arrives.
        if now_s >= self.began_s + self.duration_s:
            return self.end
        ramp, left = self.ramp_s, self.duration_s - elapsed
        if elapsed < ramp:
            covered_s = elapsed**2 / (2 * ramp)
        elif left < ramp:
            covered_s = self.duration_s - ramp - left**2 / (2 * ramp)
        else:
            covered_s = elapsed - ramp / 2
        travel = (self.target - self.start) * covered_s / (self.duration_s - ramp)
        return self.end if abs(travel) >= abs(self.end - self.start) else self.start + travel


class SimulatedAxis:
    """Angles are in degrees, as the controller counts them."""

    def __init__(
        self,
        clock: Clock,
        *,
        speed: float = REFERENCE_SPEED,
        acceleration: float = REFERENCE_ACCELERATION,
        backlash: float = 0.0,
        position_error: float = 0.0,
        zero_shift: float = 0.0,
        seed: tuple[int, ...] = (0,),
    ) -> None:
        self.speed = speed
        self.acceleration = acceleration
        self.limit_switches = (-math.inf, math.inf)
        self.next_fault: Fault | None = None
        """Cuts the next move off half way."""
        self._clock = clock
        self._backlash = backlash
        self._position_error = position_error
        self._zero_shift = zero_shift
        self._random = np.random.default_rng(seed)
        self._slack = 0.0
        self._error = 0.0
        self._move = _Move(0.0, 0.0, 0.0)

    @property
    def angle(self) -> float:
        """What the controller reports."""
        return self._move.angle(self._clock.now())

    @property
    def true_angle(self) -> float:
        """Where the load really is."""
        angle = self.angle
        return angle + self._slack_at(angle) + self._error + self._zero_shift

    @property
    def target(self) -> float:
        return self._move.target

    @property
    def moving(self) -> bool:
        """A stalled axis goes on saying that it moves, until it is stopped."""
        move = self._move
        return move.fault == "stall" or move.angle(self._clock.now()) != move.end

    @property
    def fault(self) -> Fault | None:
        """What has cut the latest move off. The next move or stop clears it."""
        move = self._move
        return move.fault if move.angle(self._clock.now()) == move.end else None

    def move_to(self, target: float, speed: float | None = None) -> None:
        """Start from rest at the present angle, no faster than the axis can go."""
        start = self.angle
        self._slack = self._slack_at(start)
        if target == start:
            self._move = _Move(start, start, start)
            return
        if self._position_error:
            self._error = self._random.normal(0.0, self._position_error)
        low, high = self.limit_switches
        end = min(max(target, min(low, start)), max(high, start))
        fault: Fault | None = None if end == target else "limit"
        if self.next_fault:
            end, fault, self.next_fault = (start + end) / 2, self.next_fault, None
        distance = abs(target - start)
        top_speed = min(speed or math.inf, self.speed, math.sqrt(distance * self.acceleration))
        ramp_s = top_speed / self.acceleration if math.isfinite(top_speed) else 0.0
        duration_s = distance / top_speed + ramp_s
        self._move = _Move(start, target, end, self._clock.now(), ramp_s, duration_s, fault)

    def stop(self) -> None:
        """Halt at once."""
        self.set_angle(None)

    def set_angle(self, angle: float | None) -> None:
        """Halt, and count the present position as this angle from now on."""
        here = self.angle
        angle = here if angle is None else angle
        self._slack = self._slack_at(here)
        self._zero_shift += here - angle
        self._move = _Move(angle, angle, angle)

    def home(self) -> None:
        """Start towards the true zero, and count from there."""
        self.set_angle(self.angle + self._zero_shift)
        self._zero_shift = 0.0
        self.move_to(0.0)

    def _slack_at(self, angle: float) -> float:
        """The load stays put while the motor crosses the gap between the gear's teeth."""
        return min(max(self._slack - (angle - self._move.start), 0.0), self._backlash)
