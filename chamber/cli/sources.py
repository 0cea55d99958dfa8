"""RUN-or-FILE: what the commands that analyse, export and draw are given."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel, ValidationError

from chamber.analysis.analyze import analyze
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.pattern import Pattern
from chamber.analysis.results import Result
from chamber.cli.common import open_workspace
from chamber.cli.flags import flag_name
from chamber.errors import InputError
from chamber.formats.options import ReadOptions
from chamber.units import parse_frequency

if TYPE_CHECKING:
    from chamber.stored_run import StoredRun

Model = TypeVar("Model", bound=BaseModel)
Flags = dict[str, Any]


def from_flags(model: type[Model], given: Flags) -> Model:
    try:
        return model.model_validate(given)
    except ValidationError as failure:
        error = failure.errors()[0]
        message = error["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
        where = f"{flag_name(str(error['loc'][0]))}: " if error["loc"] else ""
        raise InputError(f"{where}{message}.") from failure


def analysis_options(given: Flags) -> AnalysisOptions:
    """A flag that tunes a parameter asks for the parameters too."""
    given = {name: one.lower() if isinstance(one, str) else one for name, one in given.items()}
    if bands := given.get("theta_bands_deg"):
        if any(band.count(":") != 1 for band in bands):
            raise InputError("--band: expected two values of theta, such as 60:120.")
        given["theta_bands_deg"] = [band.split(":") for band in bands]
    if given.keys() - {"rule", "peak"}:
        given["parameters"] = True
    return from_flags(AnalysisOptions, given)


def frequencies_of(texts: list[str] | None) -> list[float] | None:
    try:
        frequencies_hz = [parse_frequency(text) for text in texts or ()]
    except ValueError as error:
        raise InputError(f"--only: {error}.") from error
    if any(frequency_hz <= 0 for frequency_hz in frequencies_hz):
        raise InputError("--only: expected a frequency above zero.")
    return frequencies_hz or None


@dataclass(frozen=True)
class FileSource:
    whole: Pattern
    details: None = None
    calibration: None = None

    def pattern(self, frequencies_hz: list[float] | None = None) -> Pattern:
        return self.whole.nearest(frequencies_hz)

    def result(self, options: AnalysisOptions, frequencies_hz: list[float] | None = None) -> Result:
        return analyze(self.pattern(frequencies_hz), options)


def is_run(text: str) -> bool:
    """A file whose name is a number can be given as ./7."""
    return text.isascii() and text.isdigit() and len(text) < 30


def open_source(
    text: str, home: Path | None, reading: Flags, calibration: str | None = None
) -> FileSource | StoredRun:
    if is_run(text):
        if reading:
            raise InputError(f"{flag_name(next(iter(reading)))} is for files, and {text} is a run.")
        from chamber.stored_run import StoredRun

        return StoredRun(open_workspace(home), int(text), calibration)
    if calibration:
        raise InputError("--calibration is for measured runs, not for files.")
    from chamber.formats.files import read_pattern

    return FileSource(read_pattern(text, from_flags(ReadOptions, reading)))
