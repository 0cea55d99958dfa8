"""The register language of maturo's NCD and innco's CO3000."""

import re
from collections.abc import Mapping
from typing import Any

from chamber.drivers import Axis, Clock
from chamber_simulators.axis import SimulatedAxis
from chamber_simulators.emulators.line_device import LineDevice
from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import PositionerEmulator

_BUSY_LAG_S = 0.15
_SHORTEST_BUSY_S = 0.5
_NEW_POSITION = re.compile(r"LD (-?\d+(?:\.\d+)?) DG NP( GO)?")


class Table:
    """It stays idle for a moment after GO, and is then busy even if it has nowhere to go."""

    def __init__(self, motor: SimulatedAxis, clock: Clock) -> None:
        self.motor = motor
        self.limits = (-200.0, 400.0)
        self.new_position = 0.0
        self._clock = clock
        self._starts_at: float | None = None
        self._busy_until = 0.0

    def go(self) -> None:
        self._starts_at = self._clock.now() + _BUSY_LAG_S

    def stop(self) -> None:
        self._starts_at, self._busy_until = None, 0.0
        self.motor.stop()

    def advance(self) -> None:
        if self._starts_at is not None and self._clock.now() >= self._starts_at:
            self._busy_until, self._starts_at = self._starts_at + _SHORTEST_BUSY_S, None
            self.motor.move_to(self.new_position)

    def registers(self) -> dict[str, float]:
        busy = self.motor.moving or self._clock.now() < self._busy_until
        return {"CP": self.motor.angle, "BU": busy, "CL": self.limits[0], "WL": self.limits[1]}

    def load(self, position: float, go: bool) -> bool:
        if not self.limits[0] <= position <= self.limits[1]:
            return False
        self.new_position = position
        if go:
            self.go()
        return True


class _Controller(LineDevice):
    def __init__(self, tables: Mapping[int, Table]) -> None:
        self.tables = tables
        self.selected: Table | None = None

    def poll(self) -> bytes:
        for table in self.tables.values():
            table.advance()
        return b""


class MaturoNcd(_Controller):
    """Only a query is answered, except that a refusal leaves its code to be read."""

    def answer(self, command: str) -> str | None:
        self.poll()
        if command == "*IDN?":
            return "maturo,NCD_266"
        if select := re.fullmatch(r"LD (\d+) DV", command):
            self.selected = self.tables.get(int(select[1]))
            return None
        if self.selected is None:
            return "E - D"
        return self._on_table(self.selected, command) if len(command) <= 32 else "E - S"

    def _on_table(self, table: Table, command: str) -> str | None:
        if command in table.registers():
            return f"{table.registers()[command]:5.0f}"
        if command == "RP":
            return f"{table.motor.angle:5.1f}"
        if load := _NEW_POSITION.fullmatch(command):
            return None if table.load(float(load[1]), go=bool(load[2])) else "E - V"
        if command not in ("GO", "ST"):
            return "E - S"
        (table.go if command == "GO" else table.stop)()
        return None


class MaturoPackets(MaturoNcd):
    """The network variant: one unterminated command a connection, and NUL after a reply."""

    reply_end = "\0"
    _spent = False

    def connect(self) -> bytes:
        self._spent = False
        return b""

    def receive(self, data: bytes) -> bytes:
        spent, self._spent = self._spent, True
        return b"" if spent else super().receive(data + self.command_end)


class InncoCo3000(_Controller):
    """Every command is answered. The table at index n is called DTn."""

    remote = False

    def answer(self, command: str) -> str | None:
        self.poll()
        if command == "*IDN?":
            return "inncoCO3000/1234567/1.02.62"
        if command == "*OPT?":
            return ",".join(f"DT{index}" if index in self.tables else "0" for index in range(16))
        if command in ("ST", "ES"):
            for table in self.tables.values():
                table.stop()
            return "1"
        if command == "LO":
            self.remote, self.selected = False, None
            return "1"
        if select := re.fullmatch(r"LD (?:DT)?(\d+) DV", command):
            self.remote, self.selected = True, self.tables.get(int(select[1]))
            return select[1] if self.selected else "E - D"
        return self._on_table(self.selected, command) if self.selected else "E - D"

    def _on_table(self, table: Table, command: str) -> str:
        if command in table.registers():
            return f"{table.registers()[command]:.{0 if command == 'BU' else 1}f}"
        if load := _NEW_POSITION.fullmatch(command):
            return "1" if table.load(float(load[1]), go=bool(load[2])) else "E - V"
        if command != "GO":
            return "E - S"
        table.go()
        return "1"


def _tables(rack: Rack, axes: tuple[Axis, ...]) -> dict[int, Table]:
    return {n: Table(rack.range.axes[axis], rack.range.clock) for n, axis in enumerate(axes, 1)}


def _start_maturo(rack: Rack, axes: tuple[Axis, ...]) -> dict[str, Any]:
    server = rack.serve(MaturoNcd(_tables(rack, axes)))
    devices = {axis: n for n, axis in enumerate(axes, 1)}
    return {"driver": "maturo-ncd", "address": server.visa, "axes": devices}


def _start_innco(rack: Rack, axes: tuple[Axis, ...]) -> dict[str, Any]:
    server = rack.serve(InncoCo3000(_tables(rack, axes)))
    devices = {axis: f"DT{n}" for n, axis in enumerate(axes, 1)}
    return {"driver": "innco-co3000", "address": server.visa, "axes": devices}


EMULATORS = [
    PositionerEmulator("maturo-ncd", _start_maturo, max_axes=3),
    PositionerEmulator("innco-co3000", _start_innco, max_axes=3),
]
