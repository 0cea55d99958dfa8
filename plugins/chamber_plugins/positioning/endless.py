"""Gives a table that turns without end an angle that counts whole turns, as its cable does."""

import contextlib
import math

from chamber.drivers import Axis, Context, InstrumentError
from chamber_plugins.positioning.turntables import HABITS, Turntable

# Well under half a turn, so that a reading can belong to only one turn.
_LONGEST_LEG_DEG = 150.0


class Endless:
    def __init__(self, table: Turntable, axis: Axis, context: Context) -> None:
        self._table = table
        self._path = context.folder and context.folder / f"turns-{axis}.txt"
        self._leg_end = 0.0
        self._goal: float | None = None

    def prepare(self) -> None:
        self._table.prepare()
        self._goal = None
        with contextlib.suppress(OSError, ValueError):
            if self._path and math.isfinite(noted := float(self._path.read_bytes())):
                self._leg_end = noted

    def read(self) -> tuple[float, bool]:
        reading, busy = self._table.read()
        angle = round(reading + 360 * round((self._leg_end - reading) / 360), 1)
        leg_is_done = not busy and abs(angle - self._leg_end) <= HABITS.tolerance_deg
        if leg_is_done and self._goal is not None:
            self.seek(self._goal, angle)
            return angle, True
        return angle, busy

    def seek(self, target: float, here: float) -> None:
        legs = max(1, math.ceil(abs(target - here) / _LONGEST_LEG_DEG))
        travel = (target - here) / legs
        self._goal = target if legs > 1 else None
        self._note(round(here + travel, 1))
        self._table.seek(self._leg_end % 360, self._leg_end % 360 - travel)

    def halt(self) -> None:
        self._goal = None
        self._table.halt()

    def _note(self, leg_end: float) -> None:
        self._leg_end = leg_end
        if self._path:
            draft = self._path.with_suffix(".tmp")
            try:
                draft.write_text(str(leg_end), encoding="utf-8")
                draft.replace(self._path)
            except OSError as error:
                raise InstrumentError(
                    f"Cannot note the table's turns in {self._path}: {error.strerror}."
                ) from error
