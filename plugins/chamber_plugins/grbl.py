"""Stepper motors on a GRBL 1.1 or FluidNC board, set up so that one unit is one degree."""

import contextlib
import math
import re
from collections.abc import Collection, Mapping
from typing import Annotated, Literal

from pydantic import Field

from chamber.drivers import (
    Axis,
    Context,
    Driver,
    Duration,
    InstrumentError,
    MotionError,
    MotionStatus,
    SerialLink,
    hookimpl,
)
from chamber_plugins.positioning.arrival import Arrival, Habits
from chamber_plugins.positioning.common import ONE_CHANNEL_EACH, wait_for_braking
from chamber_plugins.positioning.grbl_board import LETTERS, Board, Report
from chamber_plugins.positioning.zero import StepperSettings, Zero

Letter = Literal["X", "Y", "Z", "A", "B", "C"]

_SOFT_LIMITS, _HOMING, _STEPS_PER_UNIT, _TRAVEL = 20, 22, 100, 130
# The board holds each motor to its own top speed.
_FLAT_OUT_PER_MINUTE = 100_000.0
_REPORT_ROUNDING_DEG = 0.003


class GrblSettings(StepperSettings):
    axes: Annotated[Mapping[Axis, Letter], ONE_CHANNEL_EACH] = {"azimuth": "X", "roll": "Y"}
    """The board's letter for each axis."""
    speed: float | None = Field(default=None, ge=0.01, le=1000)
    """In °/s. Without it, each motor runs at the board's own top speed."""
    baud: int = Field(default=115200, gt=0, le=10_000_000)
    """The speed of the serial port."""
    dtr: bool = True
    """False keeps some boards from restarting, or from being held in reset, on connection."""
    boot_time: Duration = Field(default=2.5, le=60)
    """How long to keep silent on a newly opened port, unless the board greets sooner."""
    status_interval: Duration = Field(default=0.2, le=2)
    """The least time between status requests during a move."""


class Grbl:
    def __init__(self, settings: GrblSettings, context: Context) -> None:
        self._settings = settings
        self._clock = context.clock
        self._zero = Zero("grbl", settings.axes, context, settings.remember_zero)
        self._link = SerialLink(settings, context.clock, baud=settings.baud, dtr=settings.dtr)
        self._board = Board(self._link, on_alarm=self._zero.lose)
        self._doing: Literal["nothing", "moving", "braking", "homing"] = "nothing"
        self._arrivals: dict[str, Arrival] = {}
        self._latest = MotionStatus({}, False)
        self._ask_again_at = -math.inf

    @property
    def axes(self) -> Collection[Axis]:
        return self._settings.axes.keys()

    def open(self) -> None:
        self._doing, self._ask_again_at = "nothing", -math.inf
        self._zero.load()
        self._board.connect(self._settings.boot_time)
        report = self._board.report()
        counts = self._counts(report)
        self._arrivals = {motor: Arrival(self._habits(motor), self._clock) for motor in counts}
        # Not every restart shows a banner, but every one leaves the counters at nought.
        restarted = not any(report.position.values()) and not self._board.has_our_mark()
        if report.state == "Alarm":
            if not (restarted and self._zero.is_remembered) or self._has(_SOFT_LIMITS):
                self._zero.lose()
                return
            self._board.command("$X")
        (self._zero.restarted if restarted else self._zero.rest)(counts)

    def close(self) -> None:
        # The next connection may restart the board, so see where the motors come to rest.
        with contextlib.suppress(InstrumentError), self._link.unstoppable():
            self._finish_braking()
        self._doing = "nothing"
        self._link.close()

    def identify(self) -> str:
        version = self._build_line("VER").rstrip(":") or "of unknown version"
        return version if "FluidNC" in version else f"GRBL {version}"

    def limits(self) -> Mapping[Axis, tuple[float, float]]:
        # FluidNC, and GRBL built with option Z, may put the travel on either side of zero.
        if not self._has(_SOFT_LIMITS) or "Z" in self._build_line("OPT") or self._is_fluidnc:
            return {}
        travels = {axis: self._of(motor, _TRAVEL) for axis, motor in self._settings.axes.items()}
        return {axis: (-travel, 0.0) for axis, travel in travels.items() if travel}

    def start_move(self, targets: Mapping[Axis, float]) -> None:
        self._finish_braking()
        goals = self._zero.counts(targets)
        here = self._counts(self._ready_report())
        travel = [abs(goal - here[motor]) for motor, goal in goals.items()]
        if self._doing == "nothing" and max(travel, default=0.0) < 0.0005:
            return
        self._zero.depart()
        self._doing, self._ask_again_at = "moving", -math.inf
        self._board.jog(goals, self._feed(travel))
        for motor, goal in goals.items():
            self._arrivals[motor].expect(goal)

    def start_homing(self) -> None:
        self.stop()
        self._finish_braking()
        if self._board.alarmed:
            self._board.reset()
        if self._board.settings.get(_HOMING) == 0:
            self._board.command("$X")
            self._zero.set_by_hand(self._counts(self._board.report()))
        else:
            self._zero.lose()
            self._board.send("$H")
            self._doing = "homing"

    def status(self) -> MotionStatus:
        if self._doing == "homing" and not self._board.alarmed and not self._has_homed():
            return MotionStatus(dict.fromkeys(self.axes, 0.0) | dict(self._latest.angles), True)
        if self._clock.now() < self._ask_again_at:
            return self._latest
        report = self._ready_report()
        counts = self._counts(report)
        underway = [self._arrivals[m].is_moving(count, report.busy) for m, count in counts.items()]
        self._latest = MotionStatus(self._zero.angles(counts), any(underway))
        if self._latest.moving:
            self._ask_again_at = self._clock.now() + self._settings.status_interval
        else:
            self._doing = "nothing"
            self._zero.rest(counts)
        return self._latest

    def stop(self) -> None:
        for arrival in self._arrivals.values():
            arrival.abandon()
        self._ask_again_at = -math.inf
        was, self._doing = self._doing, "nothing"
        if self._board.alarmed:  # It has stopped by itself, and may not answer.
            return
        with self._link.unstoppable():
            if was == "homing":
                self._board.reset()
            else:
                self._doing = "nothing" if was == "nothing" else "braking"
                self._board.cancel_jog()

    def _has_homed(self) -> bool:
        """The board reports nothing while it homes, and may say ok when it has failed."""
        if not self._board.has_finished("$H"):
            return False
        self._doing = "nothing"
        wait_for_braking(lambda: self._board.report().busy)
        self._zero.homed(self._counts(self._ready_report()))
        return True

    def _finish_braking(self) -> None:
        if self._doing == "braking" and not self._board.alarmed:
            wait_for_braking(lambda: self._board.report().busy)
            self._zero.rest(self._counts(self._ready_report()))
            self._doing = "nothing"

    def _ready_report(self) -> Report:
        report = None if self._board.alarmed else self._board.report()
        if report is None or report.state == "Alarm":
            self._zero.lose()
            raise MotionError(self._why_locked())
        if not report.busy and report.state != "Idle":
            raise MotionError(
                f"{self._link.address} has been put in the state {report.state}, by a button, a "
                "door switch or another program."
            )
        return report

    def _why_locked(self) -> str:
        message = f"{self._link.address} is locked until it is homed. Run: chamber home"
        if self._has(_SOFT_LIMITS):
            message += (
                "\nIf it locks again at each connection, the port restarts it: set dtr = false, "
                "or turn its soft limits off ($20=0) and give the limits in [mount]."
            )
        return message

    def _counts(self, report: Report) -> dict[str, float]:
        for axis, motor in self._settings.axes.items():
            if motor not in report.position:
                raise InstrumentError(
                    f"{self._link.address} has no motor {motor} for {axis}. It has "
                    f"{', '.join(report.position)}: correct `axes` in the bench file."
                )
        return {motor: report.position[motor] for motor in self._settings.axes.values()}

    def _feed(self, travel: list[float]) -> float:
        """The feed is along the diagonal, and the speed is for the motor that goes furthest."""
        if self._settings.speed is None or not any(travel):
            return _FLAT_OUT_PER_MINUTE
        return 60 * self._settings.speed * math.hypot(*travel) / max(travel)

    def _habits(self, motor: str) -> Habits:
        step_deg = 1 / (self._of(motor, _STEPS_PER_UNIT) or 10) + _REPORT_ROUNDING_DEG
        return Habits(resolution_deg=step_deg, tolerance_deg=step_deg, patience_s=1.0)

    @property
    def _is_fluidnc(self) -> bool:
        return "FluidNC" in self._build_line("VER")

    def _build_line(self, key: str) -> str:
        found = re.search(rf"\[{key}:(.*)\]", "\n".join(self._board.build))
        return found[1] if found else ""

    def _has(self, setting: int) -> bool:
        return bool(self._board.settings.get(setting))

    def _of(self, motor: str, first_setting: int) -> float | None:
        return self._board.settings.get(first_setting + LETTERS.index(motor))


@hookimpl
def chamber_positioners() -> list[Driver[GrblSettings, Grbl]]:
    return [Driver("grbl", "Stepper motors on a GRBL 1.1 or FluidNC board", GrblSettings, Grbl)]
