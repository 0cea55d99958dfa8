"""Keeps the zero of a controller that only counts steps, and forgets them when it restarts."""

import logging
import os
from collections.abc import Mapping
from typing import Literal

from pydantic import BaseModel, FiniteFloat

from chamber.drivers import Axis, Context, InstrumentError, MotionError, SerialSettings

log = logging.getLogger(__name__)

Counts = Mapping[str, float]
"""What each motor's counter says, in degrees."""


class StepperSettings(SerialSettings):
    remember_zero: bool = True
    """Note in the workspace where the axes stand, so that the zero outlasts a restart."""


class _Record(BaseModel):
    state: Literal["at rest", "moving", "lost"]
    counts: dict[str, FiniteFloat] = {}
    """As they were when the motors last stood still."""
    shifts: dict[str, FiniteFloat] = {}
    """Added to a count to give the angle."""


class Zero:
    def __init__(
        self, driver: str, axes: Mapping[Axis, str], context: Context, remember: bool
    ) -> None:
        self._driver = driver
        self._axes = axes
        self._names = " and ".join(axes)
        self._ask = context.ask
        # Named after the axes and not the port, whose name can change when it is plugged in again.
        wiring = "-".join(f"{axis}-{motor}" for axis, motor in sorted(axes.items()))
        folder = context.folder if remember else None
        self._path = folder and folder / f"zero-{driver}-{wiring}.json"
        self._record = _Record(state="at rest")

    @property
    def is_remembered(self) -> bool:
        """Whether the axes are known to stand where they were left."""
        return self._record.state == "at rest" and bool(self._record.counts)

    def load(self) -> None:
        if self._path:
            try:
                self._record = _Record.model_validate_json(self._path.read_bytes())
            except FileNotFoundError:
                pass
            except (OSError, ValueError):
                self._record = _Record(state="lost")

    def restarted(self, counts: Counts) -> None:
        """The counters have begun again from these values."""
        before = self._record
        if before.state == "at rest" and before.counts in ({}, counts):
            self.rest(counts)
        elif before.state == "at rest" and before.counts.keys() == counts.keys():
            angles = self.angles(before.counts)
            shifts = {motor: angles[axis] - counts[motor] for axis, motor in self._axes.items()}
            self._save(_Record(state="at rest", counts=dict(counts), shifts=shifts))
            log.warning(
                "The %s controller has restarted. Its axes are taken to be where they last stood: "
                "%s. If they have been turned by hand, run: chamber home",
                self._driver,
                ", ".join(f"{axis} {angle:g}°" for axis, angle in angles.items()),
            )
        else:
            self.lose()

    def angles(self, counts: Counts) -> dict[Axis, float]:
        self._require_known()
        return {axis: counts[motor] + self._shift(motor) for axis, motor in self._axes.items()}

    def counts(self, angles: Mapping[Axis, float]) -> dict[str, float]:
        self._require_known()
        return {self._axes[a]: angle - self._shift(self._axes[a]) for a, angle in angles.items()}

    def depart(self) -> None:
        self._save(self._record.model_copy(update={"state": "moving"}))

    def rest(self, counts: Counts) -> None:
        if self._record.state != "lost":
            self._save(_Record(state="at rest", counts=dict(counts), shifts=self._record.shifts))

    def lose(self) -> None:
        self._save(_Record(state="lost"))

    def homed(self, counts: Counts) -> None:
        self._save(_Record(state="at rest", counts=dict(counts)))

    def set_by_hand(self, counts: Counts) -> None:
        self._ask(f"Turn {self._names} by hand to the zero mark.")
        shifts = {motor: -count for motor, count in counts.items()}
        self._save(_Record(state="at rest", counts=dict(counts), shifts=shifts))

    def _shift(self, motor: str) -> float:
        return self._record.shifts.get(motor, 0.0)

    def _require_known(self) -> None:
        if self._record.state == "lost":
            raise MotionError(
                f"The zero of {self._names} is not known: the {self._driver} controller has had "
                "an alarm, has restarted during a move or has been reset by another program. "
                "Set the zero with: chamber home"
            )

    def _save(self, record: _Record) -> None:
        if record == self._record:
            return
        self._record = record
        if not self._path:
            return
        try:
            # In place: a file that was cut short reads as a lost zero, which is the safe mistake.
            with self._path.open("w", encoding="utf-8") as file:
                file.write(record.model_dump_json())
                if record.state != "at rest":  # After a power cut, "at rest" must be the truth.
                    file.flush()
                    os.fsync(file.fileno())
        except OSError as error:
            raise InstrumentError(
                f"Cannot note the axes' position in {self._path}: {error.strerror}."
            ) from error
