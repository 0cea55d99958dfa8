"""The scan file: what to measure."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from chamber.arrays import Complexes, Floats
from chamber.errors import InputError
from chamber.scan.settings.toml_file import read_toml, validate
from chamber.settings import Count, Settings, beside
from chamber.units import Angle, Area, Duration, Frequency, Length, format_frequency

MAX_FREQUENCIES = 20_001
MAX_POINTS = 1_100_000
MAX_SEARCHED_BY_DEFAULT = 5

GridName = Literal["equi-angle", "equi-area", "compact"]
Order = Literal["coarse-to-fine", "pole-to-pole"]


def _radio(frequency_hz: float) -> float:
    if not 1e3 <= frequency_hz <= 1e14:
        raise ValueError('expected 1 kHz to 100 THz. A bare number is in Hz: write "2.4 GHz"')
    return frequency_hz


def _short_list(value: object) -> Sequence[object]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    values = value if isinstance(value, list | tuple) else [value]
    if len(values) > MAX_FREQUENCIES:
        raise ValueError(f"expected at most {MAX_FREQUENCIES:,} frequencies")
    return values


Phi = Annotated[Angle, Field(ge=-360, le=360)]
RadioFrequency = Annotated[Frequency, AfterValidator(_radio)]
FrequencyList = Annotated[
    tuple[RadioFrequency, ...], Field(min_length=1), BeforeValidator(_short_list)
]
SwitchOrFrequencies = Annotated[
    Annotated[bool, Tag("(switch)")] | Annotated[FrequencyList, Tag("(list)")],
    Discriminator(lambda value: "(switch)" if isinstance(value, bool) else "(list)"),
]


class FrequencyRange(Settings):
    start: RadioFrequency
    """The lowest frequency, such as "8 GHz"."""
    stop: RadioFrequency
    """The highest frequency, such as "12 GHz"."""
    points: Count = Field(ge=1, le=MAX_FREQUENCIES)
    """How many frequencies, evenly spaced, with both ends."""

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.points == 1 and self.stop != self.start:
            raise ValueError("expected at least 2 points, or stop equal to start")
        if self.points > 1 and self.stop <= self.start:
            raise ValueError("expected stop above start")
        return self


class Reflection(Settings):
    """The antenna's S11, as read from a Touchstone file."""

    frequencies_hz: tuple[float, ...] = Field(min_length=1, max_length=200_001)
    re: tuple[float, ...]
    im: tuple[float, ...]
    impedance: float = Field(50.0, gt=0)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not len(self.frequencies_hz) == len(self.re) == len(self.im):
            raise ValueError("expected one re and one im for each frequency")
        if np.any(np.diff(self.frequencies_hz) <= 0):
            raise ValueError("expected ascending frequencies")
        return self

    @property
    def values(self) -> Complexes:
        return np.asarray(np.array(self.re) + 1j * np.array(self.im))

    def at(self, frequencies_hz: Floats) -> Complexes:
        """In size and phase. A line turns S11 round a circle, and a chord would cut inside it."""
        size, phase = (
            np.interp(frequencies_hz, self.frequencies_hz, part)
            for part in (abs(self.values), np.unwrap(np.angle(self.values)))
        )
        return np.asarray(size * np.exp(1j * phase))


class AntennaSettings(Settings):
    radius: Length = Field(gt=0, le=1e4)
    """The radius of the smallest sphere that encloses the antenna, such as "15 cm"."""
    offset: Length = Field(0.0, ge=0, le=1e4)
    """How far the antenna's centre is from where the mount's axes cross."""
    active: bool = False
    """It transmits by itself, so the results are EIRP and TRP."""
    aperture_area: Area | None = Field(None, gt=0)
    """The physical area, for aperture efficiency."""
    reflection: Reflection | None = None
    """Its S11. In a scan file, the name of a Touchstone file."""


class PlanSettings(Settings):
    grid: GridName = "equi-angle"
    step: Angle | None = Field(None, ge=1e-3, le=90)
    """For the equi-angle grid: its step, instead of the criterion's."""
    points: Count | None = Field(None, ge=3, le=MAX_POINTS)
    """For the equi-area grid: its regions, instead of the criterion's."""
    order: Order = "coarse-to-fine"
    cuts: tuple[Phi, ...] | None = Field(None, min_length=1, max_length=360)
    """Measure only the great circles through the poles at these values of phi."""
    theta_max: Angle = Field(180.0, gt=0, le=180)
    """Leave out the cap beyond this theta, where the mount is in the way."""
    peak_search: SwitchOrFrequencies | None = None
    """Whether, or at which frequencies, the mount may look for a peak that the grid cannot show.

    By default it does so on the compact grid only.
    """
    drift_check: Annotated[
        Annotated[Literal[False], Tag("(off)")] | Annotated[Duration, Field(ge=1), Tag("(every)")],
        Discriminator(lambda value: "(off)" if value is False else "(every)"),
    ] = 900.0
    """How often to measure one direction again, or false."""

    @model_validator(mode="after")
    def _keys_suit_the_grid(self) -> Self:
        for key, grid in (("step", "equi-angle"), ("cuts", "equi-angle"), ("points", "equi-area")):
            if getattr(self, key) is not None and self.grid != grid:
                raise ValueError(f'{key} goes with grid = "{grid}", and the grid is "{self.grid}"')
        return self


class Scan(Settings):
    name: str = Field("scan", min_length=1, max_length=200)
    notes: str = Field("", max_length=10_000)
    frequencies: Annotated[
        Annotated[FrequencyList, Tag("(list)")] | Annotated[FrequencyRange, Tag("(range)")],
        Discriminator(
            lambda value: "(range)" if isinstance(value, dict | FrequencyRange) else "(list)"
        ),
    ]
    """Give a list such as ["2.4 GHz"], or { start = "8 GHz", stop = "12 GHz", points = 201 }."""
    calibration: str | None = Field(None, min_length=1, max_length=200)
    """The name of a stored calibration."""
    antenna: AntennaSettings
    """Add an [antenna] table with its radius, such as radius = "15 cm"."""
    plan: PlanSettings = PlanSettings()

    @field_validator("name", "notes", "calibration")
    @classmethod
    def _storable(cls, text: str | None) -> str | None:
        if text and "\0" in text:
            raise ValueError("expected text with no NUL character")
        return text

    @model_validator(mode="after")
    def _other_frequencies_agree(self) -> Self:
        low, high = self.frequencies_hz[[0, -1]]
        band = f"{format_frequency(low)} to {format_frequency(high)}"
        named = self.plan.peak_search
        if isinstance(named, tuple) and not low <= min(named) <= max(named) <= high:
            raise ValueError(f"plan.peak_search: expected frequencies within the scan's, {band}")
        if self.antenna.reflection:
            first, last = np.array(self.antenna.reflection.frequencies_hz)[[0, -1]]
            if first > low * (1 + 1e-9) or last < high * (1 - 1e-9):
                raise ValueError(
                    f"antenna.reflection covers {format_frequency(first)} to "
                    f"{format_frequency(last)}: expected it to cover the scan's {band}"
                )
        return self

    @property
    def frequencies_hz(self) -> Floats:
        """Ascending, and each once."""
        given = self.frequencies
        if isinstance(given, FrequencyRange):
            return np.linspace(given.start, given.stop, given.points)
        return np.unique(np.array(given))

    @property
    def peak_search_indices(self) -> list[int]:
        """Where in `frequencies_hz` the mount may search for the peak."""
        named, frequencies = self.plan.peak_search, self.frequencies_hz
        if named is None:
            named = self.plan.grid == "compact"
        if named is False:
            return []
        if named is True:
            count = min(len(frequencies), MAX_SEARCHED_BY_DEFAULT)
            return [round(index) for index in np.linspace(0, len(frequencies) - 1, count)]
        midpoints = (frequencies[:-1] + frequencies[1:]) / 2
        return sorted({int(index) for index in np.searchsorted(midpoints, named)})


def parse_scan(data: object) -> Scan:
    return validate(Scan, data, "scan")


def load_scan(path: Path | str) -> Scan:
    """The scan, with the files that it names read into it."""
    path = Path(path)
    data = {"name": path.stem[:200], **read_toml(path)}
    antenna = data.get("antenna")
    if isinstance(antenna, dict) and isinstance(antenna.get("reflection"), str):
        try:
            antenna["reflection"] = _read_reflection(antenna["reflection"], path.parent)
        except (InputError, ValueError) as error:
            raise InputError(f"{path}: antenna.reflection: {error}") from error
    return validate(Scan, data, str(path))


def _read_reflection(name: str, folder: Path) -> dict[str, object]:
    from chamber.formats.touchstone import read_reflection

    frequencies_hz, s11, impedance = read_reflection(beside(folder, name))
    return {
        "frequencies_hz": frequencies_hz.tolist(),
        "re": s11.real.tolist(),
        "im": s11.imag.tolist(),
        "impedance": impedance,
    }
