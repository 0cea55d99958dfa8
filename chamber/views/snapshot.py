"""A run or a file at one frequency, ready to be drawn."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from chamber.analysis.analyze import analyze
from chamber.analysis.evaluate import Evaluator
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.parameters.cuts import Cutter
from chamber.analysis.pattern import Pattern
from chamber.analysis.results import FrequencyResult, Result
from chamber.store.records import RunDetails
from chamber.units import format_frequency


class Source(Protocol):
    """A run or a file."""

    @property
    def details(self) -> RunDetails | None: ...

    def pattern(self, frequencies_hz: list[float] | None = None) -> Pattern: ...

    def result(
        self, options: AnalysisOptions, frequencies_hz: list[float] | None = None
    ) -> Result: ...


@dataclass(frozen=True, eq=False)
class Snapshot:
    label: str
    pattern: Pattern
    result: Result
    """With parameters. Like the pattern, it has one frequency."""
    options: AnalysisOptions

    @classmethod
    def of(
        cls, source: Source, index: int, frequency_hz: float | None, options: AnalysisOptions
    ) -> "Snapshot":
        pattern = pattern_at(source, index, frequency_hz)
        scan = source.details and source.details.scan
        area = options.aperture_area_m2 or (scan["antenna"]["aperture_area"] if scan else None)
        options = options.model_copy(update={"parameters": True, "aperture_area_m2": area})
        label = label_of(source.details, pattern.name)
        return cls(label, pattern, analyze(pattern, options), options)

    @property
    def figures(self) -> FrequencyResult:
        return self.result.results[0]

    @property
    def has_power(self) -> bool:
        return self.figures.peak_theta_deg is not None

    @cached_property
    def cutter(self) -> Cutter:
        evaluator = Evaluator(self.pattern, 0)
        return Cutter(self.pattern, 0, self.figures, self.options.co_polar, evaluator)


def pattern_at(source: Source, index: int, frequency_hz: float | None) -> Pattern:
    """A file may hold several patterns and no frequencies, and then only the index tells which."""
    return source.pattern([frequency_hz]) if frequency_hz else source.pattern().select([index])


def label_of(details: RunDetails | None, name: str) -> str:
    if details is None:
        return name
    return f"Run {details.run}, {name}{' (simulated)' * details.simulated}"


def frequency_name(frequency_hz: float | None, index: int) -> str:
    return (
        format_frequency(float(f"{frequency_hz:.7g}")) if frequency_hz else f"Pattern {index + 1}"
    )
