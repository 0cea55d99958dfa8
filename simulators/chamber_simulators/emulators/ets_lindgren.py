"""ETS-Lindgren turntables, behind a 2090 and behind an EMCenter's EMControl card."""

import math
import re
from collections.abc import Mapping
from typing import Any

from chamber.drivers import Axis, Clock
from chamber_simulators.axis import SimulatedAxis
from chamber_simulators.emulators.line_device import LineDevice
from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import PositionerEmulator

_START_DELAY_S = 0.1
_MOTOR_NOT_MOVING, _HARD_LIMIT = 1 << 2, 1 << 5
_DEVICE_ERROR, _OUT_OF_RANGE, _UNKNOWN_COMMAND, _POWER_ON = 1 << 3, 1 << 4, 1 << 5, 1 << 7
_SEEK = re.compile(r"SK([PN]?) *([-+]?\d+(?:\.\d*)?)")


class Table:
    """A continuous one counts from 0 to 359.9, and seeks by the shortest way."""

    def __init__(self, motor: SimulatedAxis, clock: Clock, continuous: bool = False) -> None:
        self.motor = motor
        self.continuous = continuous
        self.limits = (0.0, 359.9) if continuous else (-400.0, 400.0)
        self.errors = 0
        self._clock = clock
        self._seek: tuple[float, float] | None = None

    def advance(self) -> None:
        if self._seek and self._clock.now() >= self._seek[0]:
            self.motor.move_to(self._seek[1])
            self._seek = None
        if fault := self.motor.fault:
            self.errors |= _HARD_LIMIT if fault == "limit" else _MOTOR_NOT_MOVING
            self.motor.stop()

    def seek(self, way: str, target: float) -> None:
        here = self.motor.angle
        travel = target - here
        if self.continuous:
            ahead = travel % 360
            travel = ahead if way == "P" or (not way and ahead <= 180) else ahead - 360
        if travel * {"P": 1, "N": -1, "": 0}[way] >= 0:
            self._seek = (self._clock.now() + _START_DELAY_S, here + travel)

    def stop(self) -> None:
        self._seek = None
        self.motor.stop()

    def query(self, command: str, decimals: int) -> str | None:
        position = round(self.motor.angle, decimals) % 360 if self.continuous else self.motor.angle
        angles = {"CP?": position, "CL?": self.limits[0], "WL?": self.limits[1]}
        if command in angles:
            return f"{angles[command]:.{decimals}f}"
        if command == "*OPC?":
            return "0" if self._seek or self.motor.moving else "1"
        if command == "DIR?":
            way = "+1" if self.motor.target > self.motor.angle else "-1"
            return way if self.motor.moving else "0"
        if command == "ERR?":
            errors, self.errors = self.errors, 0
            return str(errors)
        return None


class Ets2090(LineDevice):
    """One device of a 2090. It answers queries only: a refusal shows in *ESR? alone."""

    def __init__(self, table: Table, kind: str = "TT") -> None:
        self.table = table
        self._kind = kind
        self.power_on()

    def power_on(self) -> None:
        self._decimals = 0
        self._events = _POWER_ON

    def poll(self) -> bytes:
        self.table.advance()
        return b""

    def answer(self, command: str) -> str | None:
        self.table.advance()
        self._events |= _DEVICE_ERROR if self.table.errors else 0
        if (reply := self.table.query(command, self._decimals)) is not None:
            return reply
        if command == "*IDN?":
            return f"EMCO,2090-{self._kind},0,REV 3.11"
        if command == "*ESR?":
            events, self._events = self._events, 0
            return str(events)
        if command in ("N1", "N2"):
            self._decimals = int(command[1]) - 1
        elif command == "ST":
            self.table.stop()
        elif seek := _SEEK.fullmatch(command):
            self._seek(seek[1], float(seek[2]))
        else:
            self._events |= _UNKNOWN_COMMAND
        return None

    def _seek(self, way: str, target: float) -> None:
        low, high = self.table.limits
        if self.table.errors or not low <= target <= high:
            self._events |= _OUT_OF_RANGE
        else:
            self.table.seek(way, target if self._decimals else math.trunc(target))


class EmCenter(LineDevice):
    def __init__(self, tables: Mapping[str, Table], acknowledges: bool = True) -> None:
        """The keys are slot and letter, such as 2A."""
        self.tables = tables
        self._ok = "OK" if acknowledges else None

    def poll(self) -> bytes:
        for table in self.tables.values():
            table.advance()
        return b""

    def answer(self, command: str) -> str | None:
        self.poll()
        if command == "*IDN?":
            return "ETS-Lindgren EMCenter version 4.3.10"
        if not re.match(r"[1-7][AB]", command):
            return "ERROR 3"
        table, command = self.tables.get(command[:2]), command[2:]
        if table is None:
            return "ERROR 305"
        if (reply := table.query(command, decimals=1)) is not None:
            return f"{reply} DEGREES" if command == "CP?" else reply
        if command == "*IDN?":
            return "ETS-Lindgren, EMControl 7006-001, 1.5.0"
        if command == "ST":
            table.stop()
            return self._ok
        seek = _SEEK.fullmatch(command)
        return self._seek(table, seek[1], float(seek[2])) if seek else "ERROR 1"

    def _seek(self, table: Table, way: str, target: float) -> str | None:
        if table.errors:
            return "ERROR 352"
        if not table.limits[0] <= target <= table.limits[1]:
            return "ERROR 350" if target < table.limits[0] else "ERROR 351"
        table.seek(way, target)
        return self._ok


def _start_2090(rack: Rack, axes: tuple[Axis, ...]) -> dict[str, Any]:
    server = rack.serve(Ets2090(Table(rack.range.axes[axes[0]], rack.range.clock)))
    return {"driver": "ets-2090", "address": server.visa, "axes": list(axes)}


def _start_emcenter(rack: Rack, axes: tuple[Axis, ...]) -> dict[str, Any]:
    devices = dict(zip(axes, ("1A", "1B", "2A"), strict=False))
    tables = {key: Table(rack.range.axes[axis], rack.range.clock) for axis, key in devices.items()}
    server = rack.serve(EmCenter(tables), serial=True)
    return {"driver": "emcenter", "address": server.visa, "axes": devices}


EMULATORS = [
    PositionerEmulator("ets-2090", _start_2090, max_axes=1),
    PositionerEmulator("emcenter", _start_emcenter, max_axes=3),
]
