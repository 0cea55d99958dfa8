"""Any rotator that Hamlib drives, through its daemon rotctld."""

import re
from collections.abc import Collection, Mapping
from typing import Annotated, Literal

from pydantic import Field, field_validator

from chamber.drivers import (
    Axis,
    BadReadingError,
    Context,
    Driver,
    Duration,
    InstrumentError,
    LinkError,
    MotionStatus,
    SerialLink,
    SerialSettings,
    Settings,
    hookimpl,
)
from chamber_plugins.positioning.arrival import Arrival, Habits
from chamber_plugins.positioning.common import ONE_CHANNEL_EACH, check_within, mount_setting, number

Channel = Literal["azimuth", "elevation"]

_CHANNELS: tuple[Channel, ...] = ("azimuth", "elevation")
_ADDRESS = re.compile(r"([A-Za-z0-9._-]+|\[[0-9A-Fa-f:]+\])(?::([0-9]{1,5}))?")
_LONGEST_REPLY_LINES = 100
_COARSEST_DEG = 1.0
_BRAKE_RELEASE_S = 3.0
_OUT_OF_LIMITS = "the target is outside rotctld's limits, which it applies after its own offsets"
_LINK_FAULTS = {-5: "the rotator did not answer it", -6: "its port failed", -8: "a garbled reply"}
_REFUSALS = {
    -1: _OUT_OF_LIMITS,
    -21: _OUT_OF_LIMITS,
    -2: "it is set up wrongly",
    -4: "this rotator cannot do that",
    -9: "the rotator refused",
    -11: "this rotator cannot do that",
    -22: "access is denied",
}


class RotctldSettings(Settings):
    address: str = "127.0.0.1:4533"
    """Where rotctld listens, as HOST or HOST:PORT."""
    axes: Annotated[Mapping[Axis, Channel], ONE_CHANNEL_EACH] = {"azimuth": "azimuth"}
    """Hamlib's name, azimuth or elevation, for each axis."""
    timeout: Duration = Field(default=5.0, gt=0, le=3600)
    """How long a reply may take."""
    steady: Duration = Field(default=0.5, gt=0, le=60)
    """How long the reading must hold still at the target. Hamlib never says "done"."""

    @field_validator("address")
    @classmethod
    def _host_and_port(cls, address: str) -> str:
        match = _ADDRESS.fullmatch(address.strip())
        if not match or not 0 < int(match[2] or 4533) < 65536:
            raise ValueError('expected HOST or HOST:PORT, such as "127.0.0.1:4533"')
        return f"{match[1]}:{match[2] or 4533}"


class _Motor:
    """Some back ends read back a whole turn away from the target: 350° for −10°."""

    def __init__(self, axis: Axis, steady_s: float, context: Context) -> None:
        self._tolerance_deg = max(mount_setting(context, axis, "tolerance", 0.0), _COARSEST_DEG)
        habits = Habits(0.01, self._tolerance_deg, max(_BRAKE_RELEASE_S, steady_s), steady_s)
        self.arrival = Arrival(habits, context.clock)
        self._wraps = False

    def follow(self, reading: float) -> tuple[float, bool]:
        """The angle, and whether it is moving."""
        target = self.arrival.target
        folded = reading if target is None else reading + 360 * round((target - reading) / 360)
        at_target = target is not None and abs(folded - target) <= self._tolerance_deg
        moving = self.arrival.is_moving(folded if self._wraps and at_target else reading)
        # Until it has been seen to stay there, it may be about to make the whole turn.
        self._wraps |= at_target and folded != reading and not moving
        return folded if self._wraps and at_target else reading, moving


class Rotctld:
    def __init__(self, settings: RotctldSettings, context: Context) -> None:
        self._settings = settings
        wire = SerialSettings(address=f"socket://{settings.address}", timeout=settings.timeout)
        self._link = SerialLink(wire, context.clock)
        self._motors = {axis: _Motor(axis, settings.steady, context) for axis in settings.axes}
        self._limits: dict[Channel, tuple[float, float]] = {}
        self._commanded: dict[Channel, float] = {}

    @property
    def axes(self) -> Collection[Axis]:
        return self._settings.axes.keys()

    def open(self) -> None:
        self._link.open()
        self._commanded = {}
        state = self._ask("dump_state")
        self._limits = {
            channel: (number(low, "a limit"), number(high, "a limit"))
            for channel in _CHANNELS
            if (low := state.get(f"minimum {channel}"))
            and (high := state.get(f"maximum {channel}"))
        }
        if state.get("rot_type") == "Az":
            self._limits["elevation"] = (0.0, 0.0)
        for axis, (lowest, highest) in self.limits().items():
            if lowest >= highest:
                raise InstrumentError(
                    f"The rotator at {self._settings.address} has no {self._settings.axes[axis]} "
                    f"motor for {axis}. Correct `axes` in the bench file."
                )

    def close(self) -> None:
        self._link.close()

    def identify(self) -> str:
        model = self._ask("dump_state").get("rotor model", "unknown")
        return f"Hamlib rotator, model {model}"

    def limits(self) -> Mapping[Axis, tuple[float, float]]:
        return {a: self._limits[c] for a, c in self._settings.axes.items() if c in self._limits}

    def start_move(self, targets: Mapping[Axis, float]) -> None:
        for axis in targets.keys() & self.limits().keys():
            check_within(axis, targets[axis], self.limits()[axis])
        # Both angles go in every command. Sending a reading back each time would make it creep.
        goals = self._commanded | {self._settings.axes[a]: to for a, to in targets.items()}
        if len(goals) < len(_CHANNELS):
            here = self._position()
            goals |= {c: self._holding(c, here[c]) for c in _CHANNELS if c not in goals}
        self._ask("set_pos", *(goals[channel] for channel in _CHANNELS))
        self._commanded = goals
        for axis, target in targets.items():
            self._motors[axis].arrival.expect(target)

    def status(self) -> MotionStatus:
        here = self._position()
        found = {a: motor.follow(here[self._settings.axes[a]]) for a, motor in self._motors.items()}
        angles = {axis: angle for axis, (angle, _) in found.items()}
        return MotionStatus(angles, any(moving for _, moving in found.values()))

    def stop(self) -> None:
        self._commanded = {}
        for motor in self._motors.values():
            motor.arrival.abandon()
        with self._link.unstoppable():
            self._ask("stop")

    def _holding(self, channel: Channel, reading: float) -> float:
        """The target that leaves a motor where it is."""
        low, high = self._limits.get(channel, (reading, reading))
        allowed = min(max(reading, low), high)
        if low < high and abs(allowed - reading) > _COARSEST_DEG:
            raise InstrumentError(
                f"The rotator's {channel} reads {reading:g}°, outside rotctld's limits of {low:g}° "
                f"to {high:g}°, so any move would turn it too. Widen them with rotctld's -C "
                "option, or make both 0 if there is no such motor."
            )
        return allowed

    def _position(self) -> dict[Channel, float]:
        reply = self._ask("get_pos")
        return {channel: number(reply.get(channel, ""), f"its {channel}") for channel in _CHANNELS}

    def _ask(self, name: str, *angles: float) -> dict[str, str]:
        """In the extended form, where every reply names its command and ends with a code."""
        command = " ".join([name, *(f"{angle:.2f}" for angle in angles)])
        self._link.write(f"+\\{command}\n".encode())
        values: dict[str, str] = {}
        for _ in range(_LONGEST_REPLY_LINES):
            key, *value = re.split("[:=]", line := self._link.read_line(), maxsplit=1)
            if key != name and not values:
                continue  # The rest of a reply that was cut short by a stop.
            if line.startswith("RPRT "):
                self._check(int(number(line[5:], "a return code")), command)
                return values
            values[key.lower()] = "".join(value).strip()
        raise BadReadingError(f"{self._settings.address} does not answer as rotctld does.")

    def _check(self, code: int, command: str) -> None:
        failure = f"rotctld at {self._settings.address} answered {command} with RPRT {code}"
        if code in _LINK_FAULTS:
            raise LinkError(f"{failure}: {_LINK_FAULTS[code]}. Check the rotator's cable.")
        if code:
            raise InstrumentError(f"{failure}: {_REFUSALS.get(code, 'see its log')}.")


@hookimpl
def chamber_positioners() -> list[Driver[RotctldSettings, Rotctld]]:
    return [Driver("rotctld", "A rotator behind Hamlib's rotctld", RotctldSettings, Rotctld)]
