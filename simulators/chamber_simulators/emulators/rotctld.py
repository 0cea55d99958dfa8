"""Hamlib's rotator daemon, in its plain and extended forms."""

from typing import Any

from chamber.drivers import Axis
from chamber_simulators.axis import SimulatedAxis
from chamber_simulators.emulators.line_device import LineDevice
from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import PositionerEmulator

_NAMES = {"P": "set_pos", "p": "get_pos", "S": "stop", "_": "get_info"}


class Rotctld(LineDevice):
    def __init__(
        self,
        azimuth: SimulatedAxis,
        elevation: SimulatedAxis,
        limits: tuple[float, float, float, float] = (-180, 450, 0, 90),
        gs232: bool = False,
    ) -> None:
        """A GS-232 back end rounds to whole degrees, and goes to 350 when asked for -10."""
        self.motors = (azimuth, elevation)
        self.limits = limits
        self.gs232 = gs232
        self.failure = 0
        """The code with which everything that reaches the controller fails."""
        self._waiting = ""

    def connect(self) -> bytes:
        self._waiting = ""
        return super().connect()

    def answer(self, command: str) -> str | None:
        command, self._waiting = f"{self._waiting} {command}".strip(), ""
        name, *arguments = command.removeprefix("+").split() or [""]
        name = name[1:] if name.startswith("\\") else _NAMES.get(name, "")
        if name == "set_pos" and len(arguments) < 2:
            self._waiting = command
            return None
        if name not in (*_NAMES.values(), "dump_state"):
            return None
        code, values = self._execute(name, arguments)
        if command.startswith("+"):
            labelled = [label + value for label, _, value in values]
            return "\n".join([" ".join([f"{name}:", *arguments]), *labelled, f"RPRT {code}"])
        return "\n".join(key + value for _, key, value in values) or f"RPRT {code}"

    def _execute(self, name: str, arguments: list[str]) -> tuple[int, list[tuple[str, str, str]]]:
        """The return code, and each value with its extended label and its plain one."""
        if name == "dump_state":
            return 0, self._state()
        if name == "get_info":
            return 0, [("Info: ", "", "Emulated rotator")]
        if self.failure:
            return self.failure, []
        if name == "get_pos":
            angles = [f"{round(motor.angle, 0 if self.gs232 else 2):.2f}" for motor in self.motors]
            return 0, [("Azimuth: ", "", angles[0]), ("Elevation: ", "", angles[1])]
        if name == "set_pos":
            return self._set_position(arguments), []
        for motor in self.motors:
            motor.stop()
        return 0, []

    def _set_position(self, arguments: list[str]) -> int:
        try:
            azimuth, elevation = (float(text.replace(",", ".")) for text in arguments[:2])
        except ValueError:
            return -1
        min_az, max_az, min_el, max_el = self.limits
        if not (min_az <= azimuth <= max_az and min_el <= elevation <= max_el):
            return -1
        if self.gs232:
            azimuth, elevation = round(azimuth + 360 * (azimuth < 0)), round(elevation)
        for motor, target in zip(self.motors, (azimuth, elevation), strict=True):
            motor.move_to(target)
        return 0

    def _state(self) -> list[tuple[str, str, str]]:
        min_az, max_az, min_el, max_el = (f"{limit:.6f}" for limit in self.limits)
        return [
            ("rotctld Protocol Ver: ", "", "1"),
            ("Rotor Model: ", "", "1"),
            ("Minimum Azimuth: ", "min_az=", min_az),
            ("Maximum Azimuth: ", "max_az=", max_az),
            ("Minimum Elevation: ", "min_el=", min_el),
            ("Maximum Elevation: ", "max_el=", max_el),
            ("South Zero: ", "south_zero=", "0"),
            ("", "", "rot_type=AzEl"),
            ("", "", "done"),
        ]


def _start(rack: Rack, axes: tuple[Axis, ...]) -> dict[str, Any]:
    azimuth, elevation, *_ = *(rack.range.axes[a] for a in axes), SimulatedAxis(rack.range.clock)
    server = rack.serve(Rotctld(azimuth, elevation, limits=(-450, 450, -450, 450)))
    channels = dict(zip(axes, ("azimuth", "elevation"), strict=False))
    return {
        "driver": "rotctld",
        "address": server.url.removeprefix("socket://"),
        "axes": channels,
        "steady": 0.5 / rack.speedup,
    }


EMULATORS = [PositionerEmulator("rotctld", _start, max_axes=2)]
