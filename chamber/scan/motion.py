"""Moves the mount: within its limits, to a deadline, and never past a fault."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from chamber.drivers import (
    Axis,
    BadReadingError,
    Clock,
    Homing,
    KnowsLimits,
    MotionError,
    Positioner,
    Stopped,
)
from chamber.errors import InputError
from chamber.scan.mount import SLACK_DEG, MountSettings
from chamber.scan.route import Route
from chamber.scan.turns import LONGEST_LEG_DEG, TurnCounter

log = logging.getLogger(__name__)

Angles = dict[Axis, float]

_SLOW_POLL_S = 0.2
_QUICK_POLL_S = 0.01
# The stated speed may be far out, and the stall check is what stops a stuck axis quickly.
_DEADLINE_FACTOR = 20
_DEADLINE_MARGIN_S = 30.0
_HOMING_DEADLINE_S = 600.0
_LEAST_PROGRESS_DEG = 1e-3
_LARGEST_READING_DEG = 1e9


class Motion:
    """Angles are the mount's, in degrees. One thread makes every call."""

    def __init__(
        self,
        mount: MountSettings,
        positioners: Sequence[Positioner],
        clock: Clock,
        state_file: Path | None = None,
    ) -> None:
        self._mount = mount
        self._clock = clock
        self._positioners = [(positioner, tuple(positioner.axes)) for positioner in positioners]
        self.axes = tuple(name for _, names in self._positioners for name in names)
        if twice := [name for name in self.axes if self.axes.count(name) > 1]:
            raise InputError(
                f"Two positioners drive the {twice[0]} axis. Give each its own `axes`."
            )
        self._settings = {name: mount.axis(name) for name in self.axes}
        self._turns = TurnCounter(state_file)
        self._resting_at: Angles = {}
        """The targets of moves that ended well. Any other axis is sent even if it seems there."""
        self.angles: Angles = {}
        """The last known position. It is replaced whole, so any thread may read it."""

    def position(self) -> Angles:
        self._read()
        return self.angles

    def move_to(self, angles: Mapping[Axis, float]) -> Angles:
        """Move these axes, let the mount settle, and return where every axis is."""
        targets = {name: self._target(name, angle) for name, angle in angles.items()}
        resting, self._resting_at = self._resting_at, {}
        changed = {name: at for name, at in targets.items() if resting.get(name) != at}
        try:
            if not resting or not changed:
                self._read()
            if changed:
                self._travel(changed, resting)
                self._clock.sleep(self._mount.settle)
        except MotionError:
            self.halt()
            raise
        self._resting_at = resting | targets
        reached = dict(self.angles)
        for name, asked in angles.items():
            if self._settings[name].continuous:
                reached[name] = asked + self._settings[name].way(asked, reached[name])
        return reached

    def home(self) -> Angles:
        """Have each controller find its zero. The axes of one that cannot go to the mount's."""
        self._resting_at = {}
        homing = [entry for entry in self._positioners if isinstance(entry[0], Homing)]
        try:
            for positioner, names in homing:
                assert isinstance(positioner, Homing)
                positioner.start_homing()
                deadline = self._clock.now() + _HOMING_DEADLINE_S
                # Some controllers report no angles while they home, so a stall cannot be seen.
                while positioner.status().moving:
                    if self._clock.now() > deadline:
                        raise MotionError(
                            f"Homing {' and '.join(names)} did not end in {_HOMING_DEADLINE_S:g} s."
                        )
                    self._clock.sleep(_SLOW_POLL_S)
        except MotionError:
            self.halt()
            raise
        homed = {name for _, names in homing for name in names}
        limits = {name: self._settings[name].limits for name in self.axes if name not in homed}
        return self.move_to(
            {name: min(max(0.0, low), high) for name, (low, high) in limits.items()}
        )

    def halt(self) -> None:
        """Stop every axis. It never raises, and one controller's failure spares no other."""
        self._resting_at = {}
        for positioner, names in self._positioners:
            try:
                positioner.stop()
            except (Exception, Stopped) as error:
                log.warning("could not stop %s: %s", " and ".join(names), error)

    def check_limits(self, route: Route) -> None:
        """Refuse a route that the bench file's limits or a controller's own do not allow."""
        self._require(route.angles)
        for name, angles in route.angles.items():
            ends = [self._target(name, float(end)) for end in (angles.min(), angles.max())]
            axis, own = self._settings[name], self._own_limits(name)
            if own is None or axis.wraps:
                continue
            low, high = sorted(axis.from_controller(limit) for limit in own)
            needs = f"from {ends[0] - axis.backlash:g}° to {ends[1]:g}°"
            if axis.continuous:
                needs = "to turn without end"
            elif low - SLACK_DEG <= ends[0] - axis.backlash and ends[1] <= high + SLACK_DEG:
                continue
            raise InputError(
                f"The scan needs {name} {needs}, but its controller's limits are {low:g}° to "
                f"{high:g}°. Nothing has moved. Give those as min and max in [mount.{name}]."
            )

    def _own_limits(self, name: Axis) -> tuple[float, float] | None:
        positioner = next(one for one, names in self._positioners if name in names)
        return positioner.limits().get(name) if isinstance(positioner, KnowsLimits) else None

    def _require(self, names: Iterable[Axis]) -> None:
        for name in names:
            if name not in self._settings:
                raise InputError(
                    f"No positioner drives the {name} axis: the bench has {', '.join(self.axes)}. "
                    "Check `axes` in [positioner], `kind` in [mount] and `polarisation` in [probe]."
                )

    def _target(self, name: Axis, angle: float) -> float:
        if name not in self._settings:
            self._require([name])
        axis = self._settings[name]
        low, high = axis.limits
        if not (math.isfinite(angle) and low - SLACK_DEG <= angle <= high + SLACK_DEG):
            raise InputError(
                f"{name} cannot go to {angle:g}°: its limits are {low:g}° to {high:g}°. "
                "Nothing has moved."
            )
        return float(axis.on_step(angle))

    def _travel(self, targets: Angles, resting: Angles) -> None:
        ends, run_ups = {}, {}
        for name, target in targets.items():
            axis, here = self._settings[name], self.angles[name]
            if axis.continuous:
                target += 360 * round((here - target) / 360)
            ends[name] = target
            # After a halt or a restart nobody knows on which side the slack is.
            if axis.backlash and target < here + (0 if name in resting else axis.backlash):
                run_up = max(target - axis.backlash, axis.limits[0])
                steps = math.ceil((target - run_up) / axis.resolution) if axis.resolution else 0
                run_up = max(target - steps * axis.resolution, axis.limits[0]) if steps else run_up
                run_ups[name] = float(axis.on_step(run_up))
        if run_ups:
            self._go(ends | run_ups)
            ends = {name: ends[name] for name in run_ups}
        self._go(ends)

    def _go(self, targets: Angles) -> None:
        """A controller that wraps takes the shorter way, so it is led there in legs."""
        while True:
            leg = dict(targets)
            for name, target in targets.items():
                axis, here = self._settings[name], self.angles[name]
                if axis.wraps:
                    if abs(target - here) > LONGEST_LEG_DEG:
                        stride = math.copysign(LONGEST_LEG_DEG, target - here)
                        leg[name] = float(axis.on_step(here + stride))
                    self._turns.note(name, leg[name])
            self._start(leg)
            self._wait(leg)
            if leg == targets:
                return

    def _start(self, targets: Angles) -> None:
        for positioner, names in self._positioners:
            own = {}
            for name in names:
                if name in targets:
                    axis = self._settings[name]
                    angle = axis.to_controller(targets[name])
                    own[name] = angle % 360 if axis.wraps else angle
            if own:
                positioner.start_move(own)

    def _wait(self, targets: Angles) -> None:
        start, began = self.angles, self._clock.now()
        if not self._read() and not self._short_of(targets):
            return
        expected = max(
            self._settings[name].run_time(abs(target - start[name]))
            for name, target in targets.items()
        )
        allowed = _DEADLINE_FACTOR * expected + _DEADLINE_MARGIN_S
        nearest, progressed = math.inf, began
        while True:
            now = self._clock.now()
            left = sum(abs(target - self.angles[name]) for name, target in targets.items())
            if left < nearest - _LEAST_PROGRESS_DEG:
                nearest, progressed = left, now
            if now - progressed > self._mount.stall_time:
                raise self._failure(targets, f"has come no nearer for {self._mount.stall_time:g} s")
            if now - began > allowed:
                raise self._failure(targets, f"the move has taken over {allowed:.0f} s")
            # Wake just as the move should end, and then ever less often.
            early = began + expected - now
            pause = early + 1e-6 if early > 0 else max(_QUICK_POLL_S, -early / 4)
            self._clock.sleep(min(pause, _SLOW_POLL_S))
            if not self._read() and not self._short_of(targets):
                return

    def _short_of(self, targets: Angles) -> list[Axis]:
        return [
            name
            for name, target in targets.items()
            if abs(self.angles[name] - target) > self._settings[name].tolerance
        ]

    def _failure(self, targets: Angles, why: str) -> MotionError:
        names = self._short_of(targets) or targets
        name = max(names, key=lambda name: abs(self.angles[name] - targets[name]))
        here, target = self.angles[name], targets[name]
        return MotionError(
            f"{name} stalled at {here:.1f}°, {abs(target - here):.1f}° from its target of "
            f"{target:.1f}°, and {why}."
        )

    def _read(self) -> bool:
        """Update `angles`, and say whether anything moves."""
        angles, moving = {}, False
        for positioner, names in self._positioners:
            status = positioner.status()
            moving = moving or status.moving
            for name in names:
                axis, reading = self._settings[name], status.angles.get(name, math.nan)
                if not abs(reading) < _LARGEST_READING_DEG:
                    raise BadReadingError(f"The positioner gave {reading} as the {name} angle.")
                angles[name] = axis.from_controller(reading) + 0.0
                if axis.wraps:
                    middle = 0.0 if axis.continuous else sum(axis.limits) / 2
                    angles[name] = self._turns.unwrap(name, angles[name], middle)
        self.angles = angles
        return moving
