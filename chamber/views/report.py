"""One HTML file with everything in it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import zip_longest
from pathlib import Path

import numpy as np
from markupsafe import Markup

from chamber.analysis.calibration import Calibration
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.pattern import nearest_indices
from chamber.analysis.results import Result
from chamber.errors import InputError, StateError
from chamber.formats.output import whole_file
from chamber.views.comparison import Comparison, difference_table, matching_frequencies
from chamber.views.data_sheet import data_sheet
from chamber.views.frequency_view import frequency_view
from chamber.views.levels import Drawing
from chamber.views.method import band_of, method_facts
from chamber.views.rendering import STATIC, plotly_script, templates
from chamber.views.snapshot import Snapshot, Source, frequency_name
from chamber.views.sweep_plots import sweep_plots
from chamber.views.tables import Table, bandwidth_table, spread_over, summary_table

MOST_PLOTTED = 21
_SIDE_BY_SIDE = 3


@dataclass(frozen=True)
class Report:
    source: Source
    options: AnalysisOptions = field(default_factory=AnalysisOptions)
    drawing: Drawing = field(default_factory=Drawing)
    plotted_hz: list[float] | None = None
    """Where to draw the patterns. By default at the lowest, middle and highest frequency."""
    calibration: Calibration | None = None
    against: tuple[Source, Comparison] | None = None

    def write(self, path: Path, overwrite: bool) -> None:
        with whole_file(path, overwrite) as temporary:
            temporary.write_text(self.html(), encoding="utf-8", errors="replace")

    def html(self) -> str:
        details = self.source.details
        if details and not details.samples:
            raise StateError(f"Run {details.run} is {details.status}, and has no samples.")
        if len(self.plotted_hz or ()) > MOST_PLOTTED:
            raise InputError(f"A report draws the patterns at up to {MOST_PLOTTED} frequencies.")
        options = self.options.model_copy(update={"parameters": True})
        result = self.source.result(options)
        swept = [result]
        if self.against:
            other, comparison = self.against
            overlaid = other.result(options)
            swept.append(overlaid)
            partners = dict(matching_frequencies(result, overlaid))
            plotted = self._plotted(result, list(partners))
            overlays = [self._snapshot(other, overlaid, partners[index]) for index in plotted]
        else:
            comparison, overlays = None, []
            plotted = self._plotted(result, list(range(len(result.results))))
        views = [
            (
                _title(result, index),
                frequency_view(self._snapshot(self.source, result, index), self.drawing, overlay),
            )
            for index, overlay in zip_longest(plotted, overlays)
        ]
        template = templates().get_template("report.html")
        return template.render(
            result=result,
            details=details,
            simulated=result.simulated or bool(comparison and comparison.simulated),
            band=band_of(result),
            warnings=comparison.warnings if comparison else result.warnings,
            comparison=comparison,
            differences=comparison and difference_table(comparison),
            summary=summary_table(result),
            bandwidth=result.bandwidth and bandwidth_table(result.bandwidth),
            sweeps=sweep_plots(swept),
            views=views,
            sheets=_sheets(result, plotted),
            method=method_facts(result, details, self.calibration),
            written_at=datetime.now(UTC),
            style=_inline("views.css", "report.css"),
            script=_inline("solid.js", "plots.js"),
            plotly=Markup(plotly_script().read_text(encoding="utf-8")),
        )

    def _plotted(self, result: Result, offered: list[int]) -> list[int]:
        if self.plotted_hz:
            available = np.array([result.results[index].frequency_hz for index in offered], float)
            places = nearest_indices(available, self.plotted_hz)
        else:
            places = spread_over(len(offered), _SIDE_BY_SIDE)
        return [offered[place] for place in places]

    def _snapshot(self, source: Source, result: Result, index: int) -> Snapshot:
        return Snapshot.of(source, index, result.results[index].frequency_hz, self.options)


def _title(result: Result, index: int) -> str:
    frequency_hz = result.results[index].frequency_hz
    if frequency_hz:
        return f"Pattern at {frequency_name(frequency_hz, index)}"
    return frequency_name(None, index) if len(result.results) > 1 else "Pattern"


def _sheets(result: Result, plotted: list[int]) -> Iterator[tuple[list[str], list[Table]]]:
    for first in range(0, len(plotted), _SIDE_BY_SIDE):
        columns = {
            frequency_name(result.results[index].frequency_hz, index): result.results[index]
            for index in plotted[first : first + _SIDE_BY_SIDE]
        }
        yield list(columns), data_sheet(columns)


def _inline(*names: str) -> Markup:
    """Modules that are joined into one have no more need to import each other."""
    text = "\n".join((STATIC / name).read_text(encoding="utf-8") for name in names)
    return Markup(re.sub(r"(?m)^import .*;$", "", text))
