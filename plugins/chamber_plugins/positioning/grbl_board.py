"""The wire protocol of GRBL 1.1 and FluidNC."""

import contextlib
import re
import time
from collections.abc import Callable
from dataclasses import dataclass

from chamber.drivers import BadReadingError, InstrumentError, LinkError, MotionError, SerialLink
from chamber_plugins.positioning.common import number, wait_for_braking

LETTERS = "XYZABC"

_ASK_STATUS, _HOLD, _CANCEL_JOG, _RESET = b"?", b"!", b"\x85", b"\x18"
_GREETING = b"Grbl"
_KNOCK_S = 0.2
# A feed that nobody else would set. Jogs ignore it, and a restart clears it.
_MARK = 1778
_MOST_REPORTS_BETWEEN_OFFSETS = 30
_BANNER = re.compile(r"Grbl\w* \d")
_ERRORS = {
    "5": "homing is not enabled",
    "8": "it is not idle",
    "9": "it is locked by an alarm",
    "15": "the target is beyond its soft limits",
    "20": "it has no such axis or command",
}
_ALARMS = {
    "1": "a limit switch has tripped",
    "2": "a move went beyond the soft limits",
    "3": "it was reset while moving",
    "6": "homing was cut short",
    "8": "a switch was still pressed after homing had backed off",
    "9": "homing found no switch (a stock build looks for one on Z first)",
    "14": "it has not been homed",
}


@dataclass(frozen=True)
class Report:
    state: str
    position: dict[str, float]
    """Machine coordinates."""

    @property
    def busy(self) -> bool:
        return self.state in ("Run", "Jog", "Home", "Hold:1")


class Board:
    def __init__(self, link: SerialLink, on_alarm: Callable[[], None]) -> None:
        self.link = link
        self.build: list[str] = []
        self.settings: dict[int, float] = {}
        self.alarmed = False
        self._on_alarm = on_alarm
        self._marked = False
        self._offset: dict[str, float] = {}

    def connect(self, boot_s: float) -> None:
        """Leaves the board at rest with nothing queued, and its settings read."""
        self.link.open()
        # A Mega's boot loader takes any byte for the start of an upload, and waits for the rest.
        if boot_s and not self.link.is_socket:
            self.link.wait_for(_GREETING, boot_s)
        self.alarmed = self._marked = False
        self.settings, self._offset = {}, {}
        if not self._knock():  # After a limit alarm it answers nothing but a reset.
            self.reset()
        self._bring_to_rest()
        # Half a line left by a dropped link spoils the first command, and is spoilt by it.
        with contextlib.suppress(InstrumentError):
            self.command("$I")
        self.build = self.command("$I")
        found = (re.match(r"\$(\d+)=(-?\d+\.?\d*)", line) for line in self.command("$$"))
        self.settings = {int(match[1]): float(match[2]) for match in found if match}
        self._read_offset()

    def reset(self) -> None:
        self.link.discard_input(quiet_s=0)
        self.link.write(_RESET)
        # A report from before the reset would pass for a sign that it is over.
        if self.link.wait_for(_GREETING, self.link.timeout_s):
            self.link.read_until(_GREETING)
        if not self._knock():
            raise self.link.no_reply()
        self.link.discard_input(quiet_s=0.02)
        self.alarmed = self._marked = False
        self._read_offset()  # A reset clears G92, and goes back to G54.

    def has_our_mark(self) -> bool:
        """Whether it has run without a restart since our last jog."""
        feed = re.search(r" F(\d+)", " ".join(self.command("$G")))
        mark = round(_MARK / 25.4) if self.settings.get(13) else _MARK
        return feed is not None and int(feed[1]) == mark

    def jog(self, targets: dict[str, float], feed_per_minute: float) -> None:
        """Unlike G1, a jog can be cancelled without a reset."""
        words = " ".join(f"{m}{to - self._offset.get(m, 0.0):.3f}" for m, to in targets.items())
        # A cancel overtakes a jog that has not been acknowledged, and is then ignored.
        with self.link.unstoppable():
            if not self._marked:
                self.command(f"G21 F{_MARK}")
                self._marked = True
            self.command(f"$J=G21 G90 {words} F{feed_per_minute:.1f}")

    def cancel_jog(self) -> None:
        self.link.write(_CANCEL_JOG)
        self.report()  # A write alone would not show that the link had dropped.

    def command(self, command: str) -> list[str]:
        self.send(command)
        return self._lines_until(lambda line: self._is_accepted(line, command))

    def send(self, command: str) -> None:
        self.link.write(command.encode() + b"\n")  # CR LF would be answered twice.

    def has_finished(self, command: str) -> bool:
        while self.link.wait_for(b"\n", 0):
            if self._is_accepted(self._next_line(), command):
                return True
        return False

    def report(self) -> Report:
        self.link.write(_ASK_STATUS)
        lines = self._lines_until(lambda line: line.startswith("<"))
        while self.link.holds(b"\n"):  # FluidNC may have been reporting unasked.
            lines.append(self._next_line())
        return [self._parse(line) for line in lines if line.startswith("<")][-1]

    def _knock(self) -> bool:
        """A board that is booting is deaf, and one that is not sends no banner."""
        deadline = time.monotonic() + self.link.timeout_s
        while time.monotonic() < deadline:
            self.link.write(_ASK_STATUS)
            while self.link.wait_for(b"\n", min(_KNOCK_S, self.link.timeout_s)):
                line = self.link.read_line()
                if line.endswith(">"):
                    return True
                if _BANNER.search(line) or time.monotonic() > deadline:
                    break
        return False

    def _read_offset(self) -> None:
        self._offset = {}
        for _ in range(_MOST_REPORTS_BETWEEN_OFFSETS + 1):
            if not self._offset:
                self.report()

    def _bring_to_rest(self) -> None:
        state = self.report().state
        if state in ("Jog", "Run", "Hold:0", "Hold:1"):
            self.link.write(_CANCEL_JOG if state == "Jog" else _HOLD)
            wait_for_braking(lambda: self.report().busy)
            state = self.report().state
        if state in ("Hold:0", "Check", "Sleep"):
            self.reset()  # Leaving a hold with ~ would set off whatever is queued.
        elif state not in ("Idle", "Alarm"):
            raise LinkError(f"{self.link.address} is not ready: its state is {state}.")

    def _lines_until(self, is_last: Callable[[str], bool]) -> list[str]:
        deadline = time.monotonic() + self.link.timeout_s
        lines = [self._next_line()]
        while not is_last(lines[-1]):
            if time.monotonic() > deadline and not self.link.holds(b"\n"):
                raise self.link.no_reply()
            lines.append(self._next_line())
        return lines

    def _is_accepted(self, line: str, command: str) -> bool:
        if line.startswith("error:"):
            cause = _ERRORS.get(line.removeprefix("error:"), "see GRBL's list of error codes")
            raise InstrumentError(f"{self.link.address} refused {command} with {line}: {cause}.")
        return line == "ok"

    def _next_line(self) -> str:
        line = self.link.read_line()
        if line.startswith("ALARM:"):
            self.alarmed = True
            self._on_alarm()
            cause = _ALARMS.get(line.removeprefix("ALARM:"), "see its list of alarm codes")
            raise MotionError(
                f"{self.link.address} has stopped with {line}: {cause}. Clear the cause, then "
                "run: chamber home"
            )
        if self.settings and _BANNER.search(line):
            raise LinkError(f"The controller on {self.link.address} has restarted.")
        return line

    def _parse(self, line: str) -> Report:
        state, *rest = line.strip("<>").split("|")
        fields = dict(field.partition(":")[::2] for field in rest)
        if not line.endswith(">") or not fields.keys() & {"MPos", "WPos"}:
            raise BadReadingError(
                f"{self.link.address} gave {line[:80]!r} as its status. Is it GRBL 1.1 or later?"
            )
        if "WCO" in fields:
            self._offset = self._coordinates(fields["WCO"])
        if "MPos" in fields:
            return Report(state, self._coordinates(fields["MPos"]))
        work = self._coordinates(fields["WPos"])
        return Report(state, {m: round(at + self._offset.get(m, 0.0), 4) for m, at in work.items()})

    def _coordinates(self, text: str) -> dict[str, float]:
        # With $13=1 it takes X, Y and Z for millimetres, and reports them in inches.
        scale = dict.fromkeys("XYZ", 25.4) if self.settings.get(13) else {}
        return {
            letter: number(value, "a position") * scale.get(letter, 1.0)
            for letter, value in zip(LETTERS, text.split(","), strict=False)
        }
