"""A run or a file at one frequency, ready to be drawn."""

from collections.abc import Iterator, Mapping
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

_SAMPLES_AT_ONCE = 1_000_000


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
        (pattern,) = patterns_at(source, {index: frequency_hz})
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


def patterns_at(source: Source, wanted: Mapping[int, float | None]) -> Iterator[Pattern]:
    """One for each ascending index and its frequency, read as many at a time as memory allows."""
    known = [frequency_hz for frequency_hz in wanted.values() if frequency_hz]
    if len(set(known)) < len(wanted):
        # A file may hold several patterns and no frequencies. Only the index tells them apart.
        whole = source.pattern()
        yield from (whole.select([index]) for index in wanted)
        return
    size = max(1, _SAMPLES_AT_ONCE // (source.details.planned if source.details else 1))
    for start in range(0, len(known), size):
        block = source.pattern(known[start : start + size])
        yield from (block.select([index]) for index in range(len(block.frequencies_hz)))


def label_of(details: RunDetails | None, name: str) -> str:
    if details is None:
        return name
    return f"Run {details.run}, {name}{' (simulated)' * details.simulated}"


def frequency_name(frequency_hz: float | None, index: int) -> str:
    return (
        format_frequency(float(f"{frequency_hz:.7g}")) if frequency_hz else f"Pattern {index + 1}"
    )


def frequency_names(frequencies_hz: list[float | None]) -> list[str]:
    return [frequency_name(one, index) for index, one in enumerate(frequencies_hz)]
