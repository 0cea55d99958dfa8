"""The stepper controller of a Diamond Engineering D6050."""

import re
from collections.abc import Mapping
from typing import Any

from chamber.drivers import Axis
from chamber_simulators.axis import SimulatedAxis
from chamber_simulators.emulators.line_device import LineDevice
from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import PositionerEmulator

_STEPS_PER_DEGREE = {"X": 320, "Y": 800, "Z": 800}
_STEP_DIVISIONS = {"H1": 1, "H2": 2, "H3": 8, "H4": 16, "H5": 32}
_ACCEPTED = re.compile(r"P3,\d+,\d+,\d+|P[01]|qmC|qN-|qE|[BES]\d+|")


class Stepper:
    def __init__(self, motor: SimulatedAxis, steps_per_degree: float) -> None:
        """The scale is that at sixteenth steps."""
        self.motor = motor
        self._sixteenths_per_degree = steps_per_degree
        self.commands: set[str] = set()
        self.power_on()

    def power_on(self) -> None:
        self.motor.stop()
        self.status = ">"
        self._set_up = False
        self._division = 8
        self._set_counter(0)

    def advance(self) -> bool:
        """Whether a move has just ended."""
        if self.motor.fault == "stall":  # With no encoder, the count arrives without the load.
            self.motor.set_angle(self.motor.target)
        if self.status != "b" or self.motor.moving:
            return False
        self.status = "f"
        if self.motor.fault == "limit":
            self.status = "L" if self.motor.target > self.motor.angle else "H"
        return True

    def execute(self, command: str) -> str:
        self.commands.add(command)
        if command == "m":
            return f"{self.status}{self._counter()} "
        if command == "N-0cz00":
            self._set_up = True
        elif command == "*":
            self.motor.stop()
            self.status = ">"
        elif command in _STEP_DIVISIONS:
            counter, self._division = self._counter(), _STEP_DIVISIONS[command]
            self._set_counter(counter)
        elif re.fullmatch(r"A\d{1,10}", command):
            self._set_counter(int(command[1:]))
        elif (move := re.fullmatch(r"R(?:N|YY)([-+]\d{1,10})", command)) and self._set_up:
            if self.status != "b":
                steps = self._counter() + int(move[1]) - self._origin
                self.motor.move_to(steps / self._scale)
                self.status = "b"
        elif not _ACCEPTED.fullmatch(command):
            return "?"
        return self.status

    @property
    def _scale(self) -> float:
        return self._sixteenths_per_degree * self._division / 16

    def _counter(self) -> int:
        return self._origin + round(self.motor.angle * self._scale)

    def _set_counter(self, count: int) -> None:
        self._origin: int = count - round(self.motor.angle * self._scale)


class Diamond(LineDevice):
    command_end = b"\r"
    reply_end = "\r"

    def __init__(self, motors: Mapping[str, SimulatedAxis]) -> None:
        self.steppers = {m: Stepper(motor, _STEPS_PER_DEGREE[m]) for m, motor in motors.items()}

    def receive(self, data: bytes) -> bytes:
        return self.poll() + super().receive(data)

    def poll(self) -> bytes:
        """The end of a move is announced unasked."""
        ended = [letter for letter, stepper in self.steppers.items() if stepper.advance()]
        return "".join(f"{m.lower()}0{self.steppers[m].status}\r" for m in ended).encode()

    def answer(self, command: str) -> str | None:
        if command[:1] not in self.steppers or command[1:2] != "0":
            return None
        return f"{command[0].lower()}0{self.steppers[command[0]].execute(command[2:])}"


def _start(rack: Rack, axes: tuple[Axis, ...]) -> dict[str, Any]:
    letters = dict(zip(axes, "YXZ", strict=False))
    device = Diamond({letter: rack.range.axes[axis] for axis, letter in letters.items()})
    return {
        "driver": "diamond-d6050",
        "address": rack.serve(device, serial=True).url,
        "axes": letters,
        "steps_per_degree": {axis: _STEPS_PER_DEGREE[letter] for axis, letter in letters.items()},
        "remember_zero": False,  # Every virtual range starts at its zero.
    }


EMULATORS = [PositionerEmulator("diamond-d6050", _start, max_axes=3)]
