"""The stepper controller of a Diamond Engineering D6050."""

import contextlib
import re
from collections.abc import Collection, Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from chamber.drivers import (
    Axis,
    BadReadingError,
    Context,
    Driver,
    InstrumentError,
    LinkError,
    MotionError,
    MotionStatus,
    SerialLink,
    hookimpl,
)
from chamber_plugins.positioning.arrival import Arrival, Habits
from chamber_plugins.positioning.common import ONE_CHANNEL_EACH, wait_for_braking
from chamber_plugins.positioning.zero import StepperSettings, Zero

Letter = Literal["X", "Y", "Z"]
Byte = Annotated[int, Field(ge=0, le=255)]

# We count from a number of our own, so a counter far from it has been reset. PyChamber uses 2e9.
_ORIGIN = 1_000_000_000
_REACH = 400_000_000
_REPLY = re.compile(r"([xyz])0(.)\s*([-+]?\d{1,10})?\D*")
_AT_REST = ">fHL"
_SWITCHES = {"H": "home", "L": "far limit"}
_MOST_REPLIES = 100


class DiamondSettings(StepperSettings):
    axes: Annotated[Mapping[Axis, Letter], ONE_CHANNEL_EACH] = {"azimuth": "Y", "roll": "X"}
    """The controller's letter for each axis."""
    steps_per_degree: Mapping[Axis, Annotated[float, Field(ge=1, le=100_000)]]
    """At sixteenth steps. It differs between tables: { azimuth = 800, roll = 320 }."""
    steps_per_second: int = Field(default=1600, ge=20, le=30000)
    """The top speed."""
    slope: int = Field(default=3, ge=1, le=200)
    """The controller's figure for acceleration."""
    currents: Mapping[Axis, tuple[Byte, Byte, Byte]] = {}
    """Run, hold and dwell for an axis. Too much burns a motor, so by default none is set."""
    watch_switches: bool = True
    """Whether the home and limit switches end a move."""

    @model_validator(mode="after")
    def _every_motor_has_a_scale(self) -> Self:
        if missing := sorted(set(self.axes) - set(self.steps_per_degree)):
            raise ValueError(f"steps_per_degree has no figure for {' and '.join(missing)}")
        return self


class Diamond:
    def __init__(self, settings: DiamondSettings, context: Context) -> None:
        self._settings = settings
        self._scales: dict[str, float] = {
            motor: settings.steps_per_degree[axis] for axis, motor in settings.axes.items()
        }
        self._currents: dict[str, tuple[int, int, int]] = {
            motor: settings.currents[axis]
            for axis, motor in settings.axes.items()
            if axis in settings.currents
        }
        self._link = SerialLink(settings, context.clock, baud=57600)
        self._zero = Zero("diamond-d6050", settings.axes, context, settings.remember_zero)
        self._arrivals = {
            motor: Arrival(Habits(0.5 / scale, 0.5 / scale, patience_s=1.0), context.clock)
            for motor, scale in self._scales.items()
        }
        self._states: dict[str, str] = {}
        self._counters_owed = 0
        self._underway = False
        self._braking = False

    @property
    def axes(self) -> Collection[Axis]:
        return self._settings.axes.keys()

    def open(self) -> None:
        self._zero.load()
        self._link.open()
        self._counters_owed = 0
        self._link.write(b"GG*\r")
        self._abort()
        self._link.discard_input(quiet_s=0.02)
        for motor in self._scales:
            self._send(motor, "N-0cz00")
        # A motor that is still braking may ignore its settings, and nothing reads them back.
        wait_for_braking(self._is_busy)
        for motor in self._scales:
            for command in self._set_up(motor):
                self._send(motor, command)
        self._adopt_counters()
        self._rest(self._counts())

    def close(self) -> None:
        with contextlib.suppress(InstrumentError), self._link.unstoppable():
            if self._underway and self._braking:
                self._come_to_rest()
        self._underway = False
        self._link.close()

    def identify(self) -> str:
        """It has no identity query."""
        return "Diamond Engineering D6050"

    def start_move(self, targets: Mapping[Axis, float]) -> None:
        goals = self._zero.counts(targets)
        here = self._come_to_rest()
        move = "RYY" if self._settings.watch_switches else "RN"
        for motor, goal in goals.items():
            # Moves are relative, but each is worked out from the counter, so no error adds up.
            scale = self._scales[motor]
            if steps := round(goal * scale) - round(here[motor] * scale):
                self._zero.depart()
                self._underway = True
                self._send(motor, f"{move}{steps:+d}")
                self._arrivals[motor].expect(round(goal * scale) / scale)

    def start_homing(self) -> None:
        here = self._come_to_rest()
        for motor in self._currents:
            self._send(motor, "P0")
        try:
            self._zero.set_by_hand(here)
        finally:
            with self._link.unstoppable():
                for motor in self._currents:
                    self._send(motor, "P1")

    def status(self) -> MotionStatus:
        counts = self._counts()
        angles = self._zero.angles(counts)
        for axis, motor in self._settings.axes.items():
            if self._arrivals[motor].target is not None and self._states[motor] in _SWITCHES:
                raise MotionError(
                    f"{axis} has met its {_SWITCHES[self._states[motor]]} switch at "
                    f"{angles[axis]:g}°. Narrow the limits in [mount.{axis}]."
                )
        moving = [
            arrival.is_moving(counts[motor], busy=self._states[motor] not in _AT_REST)
            for motor, arrival in self._arrivals.items()
        ]
        if not any(moving):
            self._rest(counts)
        return MotionStatus(angles, any(moving))

    def stop(self) -> None:
        self._braking = True
        for arrival in self._arrivals.values():
            arrival.abandon()
        self._abort()
        with self._link.unstoppable():
            self._is_busy()  # A write alone would not show that the link had dropped.

    def _abort(self) -> None:
        self._link.write("".join(f"{motor}0*\r" for motor in self._scales).encode())

    def _set_up(self, motor: str) -> list[str]:
        top = self._settings.steps_per_second
        commands = ["H4", f"B{min(top, 1000)}", f"E{top}", f"S{self._settings.slope}"]
        if motor in self._currents:
            run, hold, dwell = self._currents[motor]
            commands += [f"P3,{run},{hold},{dwell}", "P1"]
        return commands

    def _adopt_counters(self) -> None:
        counters = [self._send(motor, "") for motor in self._scales]
        if all(abs(counter - _ORIGIN) <= _REACH for counter in counters):
            return
        if self._zero.is_remembered and max(counters) > _ORIGIN + _REACH:
            self._zero.lose()  # Another program has set the counters, and may have moved the axes.
        self._zero.restarted(dict.fromkeys(self._scales, 0.0))
        for motor in self._scales:
            self._send(motor, f"A{_ORIGIN}")

    def _come_to_rest(self) -> dict[str, float]:
        if self._underway:
            self.stop()
            wait_for_braking(self._is_busy)
        counts = self._counts()
        self._rest(counts)
        return counts

    def _rest(self, counts: Mapping[str, float]) -> None:
        self._underway = self._braking = False
        self._zero.rest(counts)
        for arrival in self._arrivals.values():
            arrival.abandon()

    def _is_busy(self) -> bool:
        for motor in self._scales:
            self._send(motor, "")
        return any(self._states[motor] not in _AT_REST for motor in self._scales)

    def _counts(self) -> dict[str, float]:
        steps = {motor: self._send(motor, "") - _ORIGIN for motor in self._scales}
        if max(map(abs, steps.values())) > _REACH:
            raise LinkError(f"The controller on {self._link.address} has restarted.")
        return {motor: steps[motor] / scale for motor, scale in self._scales.items()}

    def _send(self, motor: str, command: str) -> int:
        """Notes each motor's state, and returns this one's counter.

        A notice that comes unasked looks just like the reply to a command. A reading of the
        counter does not, so one follows every command and shows where the replies end.
        """
        self._link.write(f"{motor}0{command}\r{motor}0m\r".encode())
        self._counters_owed += 1
        for _ in range(_MOST_REPLIES):
            line = self._link.read_line(b"\r")
            if not (reply := _REPLY.fullmatch(line)):
                raise BadReadingError(f"{self._link.address} sent {line[:60]!r}, not a reply.")
            letter, state, counter = reply[1].upper(), reply[2], reply[3]
            if counter is None:
                self._note(letter, state)
            elif (owed := self._counters_owed - 1) or letter != motor:
                self._counters_owed = max(owed, 1)
            else:
                self._counters_owed = 0
                self._states.setdefault(motor, state)
                return int(counter)
        raise BadReadingError(f"{self._link.address} does not give the counter of {motor}.")

    def _note(self, motor: str, state: str) -> None:
        """A switch may be announced only once, so it is held until the move is given up."""
        expected = motor in self._arrivals and self._arrivals[motor].target is not None
        if not (expected and self._states.get(motor) in _SWITCHES):
            self._states[motor] = state


@hookimpl
def chamber_positioners() -> list[Driver[DiamondSettings, Diamond]]:
    return [Driver("diamond-d6050", "Diamond Engineering D6050", DiamondSettings, Diamond)]
