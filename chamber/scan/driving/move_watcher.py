"""Waits for a move to end: to a deadline, and watching for a stall."""

import math

from chamber.drivers import Axis, Clock, MotionError, Positioner
from chamber.scan.driving.controllers import Angles, Controllers
from chamber.scan.settings.mount import MountSettings

_SLOW_POLL_S = 0.2
_QUICK_POLL_S = 0.01
# The stated speed may be far out, and the stall check is what stops a stuck axis quickly.
_DEADLINE_FACTOR = 20
_DEADLINE_MARGIN_S = 30.0
_HOMING_DEADLINE_S = 600.0
_LEAST_PROGRESS_DEG = 1e-3


class _Approach:
    """Follows one controller's axes towards their targets."""

    def __init__(self, targets: Angles, began: float) -> None:
        self.targets = targets
        self._nearest, self._progressed = math.inf, began

    def idle_s(self, angles: Angles, now: float) -> float:
        """How long it is since they last came nearer."""
        left = sum(abs(target - angles[name]) for name, target in self.targets.items())
        if left < self._nearest - _LEAST_PROGRESS_DEG:
            self._nearest, self._progressed = left, now
        return now - self._progressed


class MoveWatcher:
    def __init__(self, mount: MountSettings, controllers: Controllers, clock: Clock) -> None:
        self._mount = mount
        self._controllers = controllers
        self._clock = clock

    def await_arrival(self, targets: Angles) -> None:
        start, began = self._controllers.angles, self._clock.now()
        if not self._controllers.read() and not self.short_of(targets):
            return
        expected = max(
            self._mount.axis(name).run_time(abs(target - start[name]))
            for name, target in targets.items()
        )
        allowed = _DEADLINE_FACTOR * expected + _DEADLINE_MARGIN_S
        # Each controller is watched apart. Its axes are not: some move them one after another.
        watches = [
            _Approach({name: targets[name] for name in names if name in targets}, began)
            for _, names in self._controllers.positioners
        ]
        while True:
            now, short = self._clock.now(), self.short_of(targets)
            idle_s = {watch: watch.idle_s(self._controllers.angles, now) for watch in watches}
            waiting = [watch for watch in watches if any(name in watch.targets for name in short)]
            for watch in waiting or [min(watches, key=idle_s.__getitem__)]:
                if idle_s[watch] > self._mount.stall_time:
                    why = f"has come no nearer for {self._mount.stall_time:g} s"
                    raise self._failure(watch.targets or targets, why)
            if now - began > allowed:
                raise self._failure(targets, f"the move has taken over {allowed:.0f} s")
            # Wake just as the move should end, and then ever less often.
            early = began + expected - now
            pause = early + 1e-6 if early > 0 else max(_QUICK_POLL_S, -early / 4)
            self._clock.sleep(min(pause, _SLOW_POLL_S))
            if not self._controllers.read() and not self.short_of(targets):
                return

    def short_of(self, targets: Angles) -> list[Axis]:
        return [
            name
            for name, target in targets.items()
            if abs(self._mount.axis(name).way(self._controllers.angles[name], target))
            > self._mount.axis(name).tolerance
        ]

    def _failure(self, targets: Angles, why: str) -> MotionError:
        names = self.short_of(targets) or targets
        name = max(names, key=lambda name: abs(self._controllers.angles[name] - targets[name]))
        here, target = self._controllers.angles[name], targets[name]
        return MotionError(
            f"{name} stalled at {here:.1f}°, {abs(target - here):.1f}° from its target of "
            f"{target:.1f}°, and {why}."
        )

    def await_homing(self, positioner: Positioner) -> None:
        # Some controllers report no angles while they home, so a stall cannot be seen.
        deadline = self._clock.now() + _HOMING_DEADLINE_S
        while positioner.status().moving:
            if self._clock.now() > deadline:
                raise MotionError(f"Homing did not end in {_HOMING_DEADLINE_S:g} s.")
            self._clock.sleep(_SLOW_POLL_S)
