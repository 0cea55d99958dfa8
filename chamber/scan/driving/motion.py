"""Moves the mount: within its limits, to a deadline, and never past a fault."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from chamber.drivers import (
    Axis,
    Clock,
    Homing,
    InstrumentError,
    LinkError,
    Positioner,
)
from chamber.errors import InputError
from chamber.scan.driving.controllers import Angles, Controllers
from chamber.scan.driving.move_watcher import MoveWatcher
from chamber.scan.driving.turns import LONGEST_LEG_DEG
from chamber.scan.planning.route import Route
from chamber.scan.settings.mount import SLACK_DEG, MountSettings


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
        self._controllers = Controllers(mount, positioners, state_file)
        self._watcher = MoveWatcher(mount, self._controllers, clock)
        self.axes = self._controllers.axes
        self._settings = {name: mount.axis(name) for name in self.axes}
        self._needs_start = any(
            axis.continuous or axis.wraps or axis.backlash for axis in self._settings.values()
        )
        """Whether the way to a target depends on where the axis is, which must then be fresh."""
        self._resting_at: Angles = {}
        """The targets of moves that ended well. Any other axis is sent even if it seems there."""

    @property
    def angles(self) -> Angles:
        """The last known position. It is replaced whole, so any thread may read it."""
        return self._controllers.angles

    @property
    def talking_to(self) -> Positioner | None:
        """The controller last called, and so the one to reconnect after a LinkError."""
        return self._controllers.talking_to

    @talking_to.setter
    def talking_to(self, positioner: Positioner) -> None:
        self._controllers.talking_to = positioner

    def position(self) -> Angles:
        self._controllers.read()
        return self.angles

    def move_to(self, angles: Mapping[Axis, float]) -> Angles:
        """Move these axes, let the mount settle, and return where every axis is."""
        targets = {name: self._target(name, angle) for name, angle in angles.items()}
        resting, self._resting_at = self._resting_at, {}
        changed = {name: at for name, at in targets.items() if resting.get(name) != at}
        with self._halting_on_fault():
            if not resting or not changed or self._needs_start:
                self._controllers.read()
            if changed:
                self._travel(changed, resting)
            # Someone may have used the hand pad since an unchanged axis was last sent.
            if strayed := self._watcher.short_of(
                {name: targets[name] for name in targets.keys() - changed}
            ):
                self._travel({name: targets[name] for name in strayed}, {})
            if changed or strayed:
                self._clock.sleep(self._mount.settle)
        self._resting_at = resting | targets
        reached = dict(self.angles)
        for name, asked in angles.items():
            if self._settings[name].continuous:
                reached[name] = asked + self._settings[name].way(asked, reached[name])
        return reached

    def home(self) -> Angles:
        """Have each controller find its zero. The axes of one that cannot go to the mount's."""
        self._resting_at, others = {}, {}
        for positioner, names in self._controllers.positioners:
            limits = {name: self._settings[name].limits for name in names}
            zeros = {name: min(max(0.0, low), high) for name, (low, high) in limits.items()}
            if not isinstance(positioner, Homing):
                others.update(zeros)
                continue
            # Homing knows nothing of whole turns, so the cables are unwound first.
            if wound := {name: zeros[name] for name in names if self._settings[name].wraps}:
                self.move_to(wound)
            self._resting_at = {}
            with self._halting_on_fault():
                self.talking_to = positioner
                positioner.start_homing()
                self._watcher.await_homing(positioner)
        return self.move_to(others)

    def halt(self) -> list[Positioner]:
        """Stop every axis, and return the controllers that could not be told. It never raises."""
        self._resting_at = {}
        return self._controllers.stop()

    def check_limits(self, route: Route) -> None:
        """Refuse a route that the bench file's limits or a controller's own do not allow."""
        self._controllers.require(route.angles)
        for name, angles in route.angles.items():
            ends = [self._target(name, float(end)) for end in (angles.min(), angles.max())]
            axis, own = self._settings[name], self._controllers.own_limits(name)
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

    def _target(self, name: Axis, angle: float) -> float:
        if name not in self._settings:
            self._controllers.require([name])
        axis = self._settings[name]
        low, high = axis.limits
        if not (math.isfinite(angle) and low - SLACK_DEG <= angle <= high + SLACK_DEG):
            raise InputError(
                f"{name} cannot go to {angle:g}°: its limits are {low:g}° to {high:g}°. "
                "Nothing has moved."
            )
        return float(axis.on_step(angle))

    @contextmanager
    def _halting_on_fault(self) -> Iterator[None]:
        try:
            yield
        except LinkError:
            raise  # The caller reconnects and sends the move again.
        except InstrumentError:
            self.halt()
            raise

    def _travel(self, targets: Angles, resting: Angles) -> None:
        ends, run_ups = {}, {}
        for name, target in targets.items():
            axis, here = self._settings[name], self.angles[name]
            ends[name] = target + 360 * round((here - target) / 360) if axis.continuous else target
            # After a halt or a restart nobody knows on which side the slack is.
            if axis.backlash and ends[name] < here + (0 if name in resting else axis.backlash):
                run_ups[name] = axis.run_up(ends[name])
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
                if axis.wraps and abs(target - here) > LONGEST_LEG_DEG:
                    stride = math.copysign(LONGEST_LEG_DEG, target - here)
                    leg[name] = float(axis.on_step(here + stride))
            self._controllers.start(leg)
            self._watcher.await_arrival(leg)
            if leg == targets:
                return
