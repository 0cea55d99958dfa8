"""The positioner "sim": the virtual range's axes, with no wire protocol between."""

from collections.abc import Mapping

from pydantic import Field

from chamber.drivers import (
    Axis,
    BadReadingError,
    InstrumentError,
    MotionError,
    MotionStatus,
    Settings,
)
from chamber_simulators.axis import Fault
from chamber_simulators.journal import Journal
from chamber_simulators.link import UnreliableLink
from chamber_simulators.virtual_range import VirtualRange


class SimPositionerSettings(Settings):
    axes: tuple[Axis, ...] | None = Field(None, min_length=1)
    """The axes to drive. By default the mount's, and the probe's if it rotates."""


class SimPositioner:
    def __init__(self, virtual_range: VirtualRange, axes: tuple[Axis, ...]) -> None:
        self.axes = axes
        self.range = virtual_range
        settings, clock = virtual_range.settings, virtual_range.clock
        self._motors = {name: virtual_range.axes[name] for name in axes}
        self._wrapping = {name for name in axes if virtual_range.axis_setting(name, "wraps", False)}
        self._journal = Journal(settings.journal, clock)
        self._link = UnreliableLink("positioner", settings, clock, self._journal)
        self._faults: dict[int | None, Fault] = {
            settings.faults.stall_at_move: "stall",
            settings.faults.limit_at_move: "limit",
        }
        self._moves = 0

    def open(self) -> None:
        self._link.is_open = True

    def close(self) -> None:
        self._link.is_open = False

    def identify(self) -> str:
        self._link.require_open()
        return "Chamber simulated positioner"

    def start_move(self, targets: Mapping[Axis, float]) -> None:
        if missing := [name for name in targets if name not in self._motors]:
            raise InstrumentError(f"The simulated positioner has no {missing[0]} axis.")
        self._link.send()
        ends = {name: self._end(name, float(target)) for name, target in targets.items()}
        travelling = [name for name in ends if ends[name] != self._motors[name].angle]
        if travelling:
            self._moves += 1
            if fault := self._faults.get(self._moves):
                self._motors[travelling[0]].next_fault = fault
                self._journal.write("fault", instrument="positioner", kind=fault)
        for name, end in ends.items():
            self._motors[name].move_to(end)
        self._journal.write("move", targets={name: float(targets[name]) for name in targets})
        self._link.await_reply()

    def start_homing(self) -> None:
        self._link.send()
        for motor in self._motors.values():
            motor.home()
        self._journal.write("home")
        self._link.await_reply()

    def status(self) -> MotionStatus:
        self._link.send()
        self._link.await_reply()
        if self._link.garbles():
            raise BadReadingError("The simulated positioner sent a garbled position.")
        for name, motor in self._motors.items():
            if motor.fault == "limit":
                raise MotionError(f"{name} met a limit switch at {motor.angle:.1f}°.")
        # Asked first, so that a move which ends between the two is not reported as short.
        moving = any(motor.moving for motor in self._motors.values())
        return MotionStatus(self._angles(), moving)

    def stop(self) -> None:
        self._link.require_open()
        was_moving = any(motor.moving for motor in self._motors.values())
        for motor in self._motors.values():
            motor.stop()
        self._journal.write("halt", angles=self._angles(), was_moving=was_moving)

    def _angles(self) -> dict[Axis, float]:
        return {
            name: motor.angle % 360 if name in self._wrapping else motor.angle
            for name, motor in self._motors.items()
        }

    def _end(self, name: Axis, target: float) -> float:
        """A controller that counts only 0° to 360° takes the shorter way."""
        if name not in self._wrapping:
            return target
        return target + 360 * round((self._motors[name].angle - target) / 360)
