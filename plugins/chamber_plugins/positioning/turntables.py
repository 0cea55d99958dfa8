"""A controller of turntables that know their own angles, on a VISA link."""

import math
from collections.abc import Collection, Mapping
from typing import Protocol

from chamber.drivers import Axis, Context, MotionStatus, VisaLink
from chamber_plugins.positioning.arrival import Arrival, Habits
from chamber_plugins.positioning.common import check_within, mount_setting, stop_each

# They read to a tenth of a degree, and may say that they are idle just after a command.
_HABITS = Habits(resolution_deg=0.051, tolerance_deg=1.0, patience_s=2.0)


class Turntable(Protocol):
    def prepare(self) -> tuple[float, float] | None:
        """Check what it is, set it up, and give its limits if it tells them."""

    def read(self) -> tuple[float, bool]:
        """Its angle, and whether it says that it is busy."""

    def seek(self, target: float, upwards: bool) -> None: ...

    def halt(self) -> None: ...


class Turntables:
    def __init__(self, link: VisaLink, tables: Mapping[Axis, Turntable], context: Context) -> None:
        self._link = link
        self._tables = tables
        self._arrivals = {axis: Arrival(_HABITS, context.clock) for axis in tables}
        self._wrapping = {axis for axis in tables if mount_setting(context, axis, "wraps", False)}
        self._limits: dict[Axis, tuple[float, float]] = {}

    @property
    def axes(self) -> Collection[Axis]:
        return self._tables.keys()

    def open(self) -> None:
        self._link.open()
        found = {axis: table.prepare() for axis, table in self._tables.items()}
        self._limits = {axis: limits for axis, limits in found.items() if limits}

    def close(self) -> None:
        self._link.close()

    def limits(self) -> Mapping[Axis, tuple[float, float]]:
        return self._limits

    def start_move(self, targets: Mapping[Axis, float]) -> None:
        goals = {axis: round(target, 1) + 0.0 for axis, target in targets.items()}
        goals |= {axis: goals[axis] % 360 for axis in goals.keys() & self._wrapping}
        for axis in goals.keys() & self._limits.keys():
            check_within(axis, goals[axis], self._limits[axis])
        for axis, goal in goals.items():
            here, moving = self._follow(axis)
            travel = math.remainder(goal - here, 360) if axis in self._wrapping else goal - here
            if moving or abs(travel) > _HABITS.resolution_deg:
                self._tables[axis].seek(goal, upwards=travel > 0)
                self._arrivals[axis].expect(goal)

    def status(self) -> MotionStatus:
        found = {axis: self._follow(axis) for axis in self._tables}
        angles = {axis: angle for axis, (angle, _) in found.items()}
        return MotionStatus(angles, any(moving for _, moving in found.values()))

    def stop(self) -> None:
        for arrival in self._arrivals.values():
            arrival.abandon()
        stop_each(self._tables.values(), lambda table: table.halt())

    def _follow(self, axis: Axis) -> tuple[float, bool]:
        angle, busy = self._tables[axis].read()
        return angle, self._arrivals[axis].is_moving(angle, busy)
