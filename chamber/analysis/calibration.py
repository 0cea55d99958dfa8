"""A range's calibration: what turns each port's reading into the root of realized gain."""

from datetime import datetime
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, model_validator

from chamber.arrays import Complexes, Floats
from chamber.errors import InputError
from chamber.units import SPEED_OF_LIGHT, format_frequency

Method = Literal["transfer", "two-antenna", "three-antenna", "friis"]

# An instrument may round a frequency; this close counts as the same one.
SAME_FREQUENCY = 1e-6


class GainTable(BaseModel):
    """An antenna's realized gain on boresight."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    frequencies_hz: list[float]
    gain_dbi: list[float]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.frequencies_hz or len(self.frequencies_hz) != len(self.gain_dbi):
            raise ValueError("expected one gain for each frequency")
        if np.any(np.diff(self.frequencies_hz) <= 0):
            raise ValueError("expected ascending frequencies")
        return self

    def at(self, frequencies_hz: Floats) -> Floats:
        return look_up(frequencies_hz, self.frequencies_hz, self.gain_dbi, "the standard's table")


class PortCalibration(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    loss_db: list[float]
    """Added to a reading, it gives realized gain: path and cables, less the probe's gain."""
    phase_deg: list[float]
    """Added to a reading's phase, it matches the first port's."""
    cable_loss_db: list[float] | None = None
    """The cables' part of the loss, where it was measured or stated."""


class Calibration(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    name: str
    method: Method
    created_at: datetime
    simulated: bool
    frequencies_hz: list[float]
    ports: list[PortCalibration]
    uncertainty_db: list[float]
    """At 95%: the reference's own, and the noise of the readings."""
    unit: Literal["ratio", "watt"]
    """Of the readings that it was made from."""
    source_power_dbm: float | None = None
    distance_m: float | None = None
    receiver: str
    receiver_settings: dict[str, str | float]
    antennas: dict[str, GainTable] = {}
    """The gains that the method was given, or found."""

    def check_serves(self, ports: int, simulated: bool) -> None:
        if self.simulated and not simulated:
            raise InputError(f"The {self._title} was simulated, so it cannot serve a real run.")
        if len(self.ports) != ports:
            kinds = {1: "one port", 2: "two ports"}
            raise InputError(
                f"The {self._title} is for a probe with {kinds[len(self.ports)]}, "
                f"and the run uses {kinds[ports]}."
            )

    def factors(self, frequencies_hz: Floats) -> Complexes:
        """What to multiply fields by, shaped (frequency, port)."""

        def at(values: list[float] | Floats) -> Floats:
            return look_up(frequencies_hz, self.frequencies_hz, values, self._title)

        return np.column_stack(
            [
                10 ** (at(port.loss_db) / 20)
                * np.exp(1j * at(np.unwrap(np.radians(port.phase_deg))))
                for port in self.ports
            ]
        )

    def uncertainty_at(self, frequencies_hz: Floats) -> Floats:
        return look_up(frequencies_hz, self.frequencies_hz, self.uncertainty_db, self._title)

    @property
    def _title(self) -> str:
        return f'calibration "{self.name}"'


def look_up(
    wanted_hz: Floats, table_hz: list[float], values: list[float] | Floats, title: str
) -> Floats:
    """Interpolate in a table, and refuse to go past its ends."""
    low, high = table_hz[0], table_hz[-1]
    outside = (wanted_hz < low * (1 - SAME_FREQUENCY)) | (wanted_hz > high * (1 + SAME_FREQUENCY))
    if outside.any():
        raise InputError(
            f"{format_frequency(wanted_hz[outside][0])} is outside {title}, which covers "
            f"{format_frequency(low)} to {format_frequency(high)}. Nothing is extrapolated."
        )
    return np.interp(wanted_hz, table_hz, values)


def path_loss_db(distance_m: float, frequencies_hz: Floats) -> Floats:
    return 20 * np.log10(4 * np.pi * distance_m * frequencies_hz / SPEED_OF_LIGHT)


def three_antenna_gains(ab: Floats, ac: Floats, bc: Floats) -> tuple[Floats, Floats, Floats]:
    """Each antenna's gain from the three pairs' sums of gains, all in dB."""
    return (ab + ac - bc) / 2, (ab + bc - ac) / 2, (ac + bc - ab) / 2
