"""One HTML file with everything in it."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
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
from chamber.views.frequency_view import FrequencyView, frequency_view
from chamber.views.levels import Drawing
from chamber.views.method import band_of, method_facts
from chamber.views.rendering import STATIC, plotly_script, templates
from chamber.views.snapshot import Snapshot, Source, frequency_name, label_of
from chamber.views.sweep_plots import sweep_plots
from chamber.views.tables import bandwidth_table, spread_over, summary_table

# A browser keeps about sixteen 3-D plots alive at once.
MOST_PLOTTED = 12
_PLOTTED_BY_DEFAULT = 3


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
        swept = [(label_of(details, result.name), result)]
        overlaid = comparison = None
        if self.against:
            other, comparison = self.against
            overlaid = other.result(options)
            swept.append((comparison.b, overlaid))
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
            views=self._views(result, overlaid),
            method=method_facts(result, details, self.calibration),
            written_at=datetime.now(UTC),
            style=_inline("views.css", "report.css"),
            script=_inline("plots.js"),
            plotly=Markup(plotly_script().read_text(encoding="utf-8")),
        )

    def _views(self, result: Result, overlaid: Result | None) -> list[tuple[str, FrequencyView]]:
        partners = dict(matching_frequencies(result, overlaid)) if overlaid else {}
        offered = list(partners or range(len(result.results)))
        if self.plotted_hz:
            available = np.array([result.results[index].frequency_hz for index in offered], float)
            places = nearest_indices(available, self.plotted_hz)
        else:
            places = spread_over(len(offered), _PLOTTED_BY_DEFAULT)
        views = []
        for index in (offered[place] for place in places):
            frequency_hz, overlay = result.results[index].frequency_hz, None
            main = Snapshot.of(self.source, index, frequency_hz, self.options)
            if self.against and overlaid:
                theirs = overlaid.results[partners[index]].frequency_hz
                overlay = Snapshot.of(self.against[0], partners[index], theirs, self.options)
            name = frequency_name(frequency_hz, index)
            title = (
                f"Pattern at {name}" if frequency_hz else name if len(offered) > 1 else "Pattern"
            )
            views.append((title, frequency_view(main, self.drawing, overlay)))
        return views


def _inline(*names: str) -> Markup:
    return Markup("\n".join((STATIC / name).read_text(encoding="utf-8") for name in names))
