"""GRBL 1.1h and FluidNC, with each motor's steps per unit set to steps per degree."""

import math
import re
import time
from collections.abc import Mapping
from typing import Any

from chamber.drivers import Axis
from chamber_simulators.axis import SimulatedAxis
from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import PositionerEmulator
from chamber_simulators.emulators.serving import Device

_BRAKING_DEG = 0.5
_WORD = r"([A-Z])([-+]?(?:\d+\.?\d*|\.\d+))"
_UNLOCK = "[MSG:'$H'|'$X' to unlock]"


class Grbl(Device):
    letters = "XYZ"
    banner = "Grbl 1.1h ['$' for help]"
    version = ("[VER:1.1h.20190830:]", "[OPT:V,15,128]")

    def __init__(
        self,
        motors: Mapping[str, SimulatedAxis],
        settings: Mapping[int, float] | None = None,
        reboots_on_connect: bool = False,
    ) -> None:
        self.motors = motors
        self.settings = {10: 1.0, 13: 0.0, 20: 0.0, 22: 0.0}
        for index in range(len(self.letters)):
            self.settings |= {100 + index: 250.0, 130 + index: 200.0}
        self.settings |= settings or {}
        self.offsets = dict.fromkeys(self.letters, 0.0)
        self.reboots_on_connect = reboots_on_connect
        self.boot_s = 0.03
        self.is_mega = False
        """A Mega stays in its boot loader if it is spoken to there."""
        self.parse_s = 0.0
        """How long a line waits to be read. Real-time bytes never wait."""
        self._typed_at = 0.0
        self.blank_eeprom = False
        self.reports_unasked = False
        self.reports = 0
        self._output: list[str] = []
        self._booted_at: float | None = None
        self._start_afresh(locked=bool(self.settings[22]))

    def reboot(self) -> None:
        """As after a pulse on DTR or a dip in the supply: deaf for a while, and the count lost."""
        self._booted_at = time.monotonic() + self.boot_s
        self._start_afresh(locked=bool(self.settings[22]))
        for motor in self.motors.values():
            motor.set_angle(0.0)

    def connect(self) -> bytes:
        if self.reboots_on_connect:
            self.reboot()
        return b""

    def receive(self, data: bytes) -> bytes:
        self._advance()
        if self.is_mega and self._booted_at is not None:
            self._booted_at = math.inf
        for byte in data if self._booted_at is None else b"":
            if byte == 0x18:
                self._soft_reset()
            elif self.state != "Critical":
                self._take(chr(byte))
        return self.poll()

    def poll(self) -> bytes:
        self._advance()
        if self.reports_unasked and self._booted_at is None:
            self._report()
        lines, self._output = self._output, []
        return "".join(line + "\r\n" for line in lines).encode()

    def _start_afresh(self, locked: bool) -> None:
        self.state = "Alarm" if locked else "Idle"
        self._typed = ""
        self._feed = 0.0
        self._relative = False
        self._reports_until_offset = 0
        self._queue: list[dict[str, float]] = []
        self._block_feed = math.inf
        self.is_braking = False
        self._report_owed = False

    def _greet(self) -> None:
        self._output += ["", self.banner, *([_UNLOCK] if self.state == "Alarm" else [])]

    def _soft_reset(self) -> None:
        alarm = {"Run": 3, "Jog": 3, "Hold:1": 3, "Home": 6}.get(self.state)
        self._halt()
        if alarm:
            self._output.append(f"ALARM:{alarm}")
        self._start_afresh(locked=bool(alarm) or self.state in ("Alarm", "Critical"))
        self._greet()

    def _take(self, character: str) -> None:
        if character == "?":
            self._report()
        elif character in "!\x85" and self.state == "Jog":
            self._cancel_jog()
        elif character == "!" and self.state in ("Run", "Idle"):
            self._queue.insert(0, {name: motor.target for name, motor in self.motors.items()})
            self._halt()
            self.state = "Hold:1" if self.state == "Run" else "Hold:0"
        elif character == "~" and self.state == "Hold:0":
            self.state = "Run"
        elif character.isascii() and character not in "!~ ":
            self._typed += character.upper().replace("\r", "\n")
            self._typed_at = time.monotonic()
        self._advance()

    def _cancel_jog(self) -> None:
        """It brakes over a short way, and drops any jog that comes meanwhile."""
        for letter, motor in self.motors.items():
            left = min(max(motor.target - motor.angle, -_BRAKING_DEG), _BRAKING_DEG)
            motor.move_to(self._on_step(letter, motor.angle + left))
        self.is_braking = True

    def _advance(self) -> None:
        if self._booted_at is not None and time.monotonic() > self._booted_at:
            self._booted_at = None
            if self.blank_eeprom:
                self._acknowledge(7)
                self._system("$")
            self._greet()
        if self.state in ("Run", "Jog", "Home"):
            self._follow_motors()
        if time.monotonic() < self._typed_at + self.parse_s:
            return
        while "\n" in self._typed and self.state in ("Idle", "Run", "Jog", "Alarm"):
            line, self._typed = self._typed.split("\n", 1)
            error = 11 if len(line) > 79 else self._execute(line)
            if self.state != "Home":
                self._acknowledge(error)

    def _acknowledge(self, error: int) -> None:
        self._output.append(f"error:{error}" if error else "ok")

    def _follow_motors(self) -> None:
        motors = self.motors.values()
        for motor in motors:
            if motor.fault == "stall":  # With no encoder, the count arrives without the load.
                motor.set_angle(motor.target)
        if any(motor.fault == "limit" for motor in motors):
            self._halt()
            if self.state == "Home":
                self._output += ["ALARM:9", "ok"]
                self._start_afresh(locked=True)
                self._greet()
            else:
                self._output += ["ALARM:1", "[MSG:Reset to continue]"]
                self.state = "Critical"
        elif not any(motor.moving for motor in motors):
            self._next_block()

    def _next_block(self) -> None:
        if self.is_braking:
            self._queue, self.is_braking = [], False
        if self._queue:
            targets = self._queue.pop(0)
            travel = {m: abs(target - self.motors[m].angle) for m, target in targets.items()}
            for letter, target in targets.items():
                share = travel[letter] and travel[letter] / math.hypot(*travel.values())
                self.motors[letter].move_to(target, share and share * self._block_feed / 60)
            return
        if self.state == "Home":
            if self._report_owed:
                self._output.append(f"<Home|MPos:{self._numbers(dict.fromkeys(self.letters, 0))}>")
            self._acknowledge(0)
        self.state = "Idle"

    def _halt(self) -> None:
        for motor in self.motors.values():
            motor.stop()

    def _execute(self, line: str) -> int:
        if line.startswith("$J="):
            return self._move(line[3:], jog=True) if self.state in ("Idle", "Jog") else 8
        if line.startswith("$"):
            return 8 if line != "$G" and self.state in ("Run", "Jog") else self._system(line[1:])
        if line and self.state in ("Alarm", "Jog"):
            return 9
        return self._move(line, jog=False)

    def _system(self, command: str) -> int:
        if command == "I":
            self._output += self.version
        elif command == "$":
            self._output += [f"${key}={value:g}" for key, value in sorted(self.settings.items())]
        elif command == "G":
            feed = f"{self._feed / 25.4:.1f}" if self.settings[13] else f"{self._feed:.0f}"
            self._output.append(f"[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F{feed} S0]")
        elif command == "X":
            self._output += ["[MSG:Caution: Unlocked]"] if self.state == "Alarm" else []
            self.state = "Idle"
        elif command == "H" and self.settings[22]:
            for motor in self.motors.values():
                motor.home()
            self.state = "Home"
        else:
            return 5 if command == "H" else 3
        return 0

    def _move(self, line: str, jog: bool) -> int:
        if not re.fullmatch(f"(?:{_WORD})*", line):
            return 2
        words = [(letter, float(value)) for letter, value in re.findall(_WORD, line)]
        codes = {value for letter, value in words if letter == "G"}
        values = {letter: value for letter, value in words if letter != "G"}
        feed = values.pop("F", 0.0 if jog else self._feed)
        if set(values) - set(self.letters) or codes - {0, 1, 21, 54, 90, 91, 94}:
            return 20
        if not feed and (jog or 1 in codes):
            return 22
        relative = 91 in codes or (self._relative and 90 not in codes)
        targets = {
            letter: value + (self._count(letter) if relative else self.offsets[letter])
            for letter, value in values.items()
        }
        if jog and self.settings[20] and not all(map(self._in_travel, targets.items())):
            return 15
        if not jog:
            self._feed, self._relative = feed, relative
        if targets:
            wired = targets.keys() & self.motors.keys()
            self._queue.append({letter: self._on_step(letter, targets[letter]) for letter in wired})
            self._block_feed = feed if jog or 1 in codes else math.inf
            self.state = "Jog" if jog else "Run"
            self._follow_motors()
        return 0

    def _in_travel(self, target: tuple[str, float]) -> bool:
        return -self.settings[130 + self.letters.index(target[0])] <= target[1] <= 0

    def _on_step(self, letter: str, angle: float) -> float:
        steps = self.settings[100 + self.letters.index(letter)]
        return round(angle * steps) / steps

    def _count(self, letter: str) -> float:
        return self._on_step(letter, self.motors[letter].angle) if letter in self.motors else 0.0

    def _report(self) -> None:
        self.reports += 1
        self._report_owed = self.state == "Home"
        if self._report_owed:
            return
        machine = int(self.settings[10]) & 1
        position = {m: self._count(m) - (0 if machine else self.offsets[m]) for m in self.letters}
        fields = [self.state, f"{'M' if machine else 'W'}Pos:{self._numbers(position)}", "FS:0,0"]
        if self._reports_until_offset == 0:
            fields.append(f"WCO:{self._numbers(self.offsets)}")
            self._reports_until_offset = 10 if self.state == "Idle" else 30
        self._reports_until_offset -= 1
        self._output.append(f"<{'|'.join(fields)}>")
        if self.state == "Hold:1":
            self.state = "Hold:0"

    def _numbers(self, values: Mapping[str, float]) -> str:
        return ",".join(
            f"{value / 25.4:.4f}" if self.settings[13] and letter in "XYZ" else f"{value:.3f}"
            for letter, value in values.items()
        )


class FluidNc(Grbl):
    letters = "XYZABC"
    banner = "Grbl 3.9 [FluidNC v3.9.1 (wifi) '$' for help]"
    version = ("[VER:3.9 FluidNC v3.9.1:]", "[OPT:PHS]")

    def _acknowledge(self, error: int) -> None:
        super()._acknowledge(error)
        if error:
            self._output.append("[MSG:ERR: Command refused]")


def _start_grbl(rack: Rack, axes: tuple[Axis, ...]) -> dict[str, Any]:
    letters = dict(zip(axes, "XYZ", strict=False))
    board = Grbl({letter: rack.range.axes[axis] for axis, letter in letters.items()})
    return _table(rack, rack.serve(board, serial=True).url, letters)


def _start_fluidnc(rack: Rack, axes: tuple[Axis, ...]) -> dict[str, Any]:
    letters = dict(zip(axes, "ABC", strict=False))
    board = FluidNc({letter: rack.range.axes[axis] for axis, letter in letters.items()})
    return _table(rack, rack.serve(board).url, letters)


def _table(rack: Rack, address: str, letters: Mapping[Axis, str]) -> dict[str, Any]:
    return {
        "driver": "grbl",
        "address": address,
        "axes": letters,
        "status_interval": 0.2 / rack.speedup,
        "boot_time": 0,  # Opening a pseudo-terminal restarts nothing.
        "remember_zero": False,  # Every virtual range starts at its zero.
    }


EMULATORS = [
    PositionerEmulator("grbl", _start_grbl, max_axes=3),
    PositionerEmulator("fluidnc", _start_fluidnc, max_axes=3),
]
