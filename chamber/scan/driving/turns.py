"""Counts the whole turns of axes whose controllers do not, so that cables never wind up."""

import json
import math
from pathlib import Path

from chamber.drivers import Axis, MotionError
from chamber.errors import InputError, StorageError
from chamber.formats.output import whole_file
from chamber.scan.settings.mount import AxisSettings

# The saved angle is always within a leg of the true one, so with legs under half a turn the count
# can be recovered wherever a move was cut off.
LONGEST_LEG_DEG = 120.0
_SAVE_EVERY_DEG = 45.0


class TurnCounter:
    def __init__(self, file: Path | None) -> None:
        self._file = file
        self._saved: dict[str, float] | None = None

    def unwrap(self, name: Axis, angle: float, axis: AxisSettings) -> float:
        """The angle with its whole turns. With no record, the least wound within the limits."""
        low, high = axis.limits
        lowest = max(low - axis.tolerance, min(-180.0, high + axis.tolerance - 360))
        near = self._record().get(name, lowest + 180)
        return angle + 360 * round((near - angle) / 360)

    def note(self, name: Axis, angle: float) -> None:
        """Call it before the axis sets off for this angle."""
        record = self._record()
        if abs(record.get(name, math.inf) - angle) > _SAVE_EVERY_DEG:
            self._save({**record, name: angle})

    def _save(self, angles: dict[str, float]) -> None:
        if self._file:
            try:
                with whole_file(self._file, overwrite=True) as temporary:
                    temporary.write_text(json.dumps(angles), encoding="utf-8")
            except InputError as error:
                raise StorageError(str(error)) from error
        self._saved = angles

    def _record(self) -> dict[str, float]:
        if self._saved is None:
            self._saved = self._read(self._file) if self._file and self._file.exists() else {}
        return self._saved

    @staticmethod
    def _read(file: Path) -> dict[str, float]:
        try:
            saved = json.loads(file.read_text(encoding="utf-8"))
            return {name: float(round(angle)) for name, angle in saved.items()}
        except (OSError, ValueError, TypeError, AttributeError, OverflowError) as error:
            raise MotionError(
                f"{file} is damaged, so the cable wrap is unknown. Nothing has moved. Unwind the "
                "cables to the middle of their travel, and delete that file."
            ) from error
