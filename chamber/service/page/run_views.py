"""A run's view, in three parts, so that what is quick never waits for what is slow."""

import functools
from typing import Any, Literal

import numpy as np
from pydantic import Field

from chamber.analysis.analyze import analyze
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.parameters.figures import Component
from chamber.analysis.pattern import Pattern
from chamber.errors import NotFoundError
from chamber.formats.files import formats
from chamber.sphere.grids import equi_angle
from chamber.stored_run import StoredRun
from chamber.views.comparison import (
    DEPTH_DB,
    difference,
    matching_frequencies,
    table_of_differences,
)
from chamber.views.data_sheet import data_sheet
from chamber.views.frequency_view import frequency_view
from chamber.views.levels import Drawing
from chamber.views.method import method_facts
from chamber.views.rendering import templates
from chamber.views.snapshot import Snapshot, frequency_name, frequency_names, label_of
from chamber.views.sweep_plots import sweep_plots
from chamber.workspace import Workspace

_TEMPLATES = ("run.html", "run_frequency.html", "run_band.html")


class Choices(Drawing):
    index: int = Field(0, ge=0)
    """Of the frequency."""
    co_polar: Component | Literal["auto"] = "auto"
    overlay: int | None = None
    """Another run."""


@functools.cache
def warm_up(_workspace: Workspace) -> None:
    """Draw a small dipole, so that the first real plot does not wait for imports."""
    grid, options = equi_angle(6), AnalysisOptions(parameters=True)
    field = np.outer(np.sin(grid.point_theta), [1j, 0])
    pattern = Pattern(grid, np.array([1e9]), field[None])
    frequency_view(Snapshot("", pattern, analyze(pattern, options), options), Drawing(), None)
    formats()
    for name in _TEMPLATES:
        templates("chamber.service.page").get_template(name)


def frame(workspace: Workspace, number: int) -> str:
    run = StoredRun(workspace, number)
    others = [other for other in workspace.runs() if other.samples and other.run != number]
    return _render(
        "run.html",
        details=run.details,
        frequencies=frequency_names(run.frequencies_hz),
        others=others[::-1],
        formats=[each for each in formats() if each.write and each.extensions],
    )


def at_frequency(workspace: Workspace, number: int, chosen: Choices) -> str:
    run = StoredRun(workspace, number)
    if chosen.index >= len(run.frequencies_hz):
        raise NotFoundError(f"Run {number} has no such frequency.")
    main = _snapshot(workspace, number, run.details.samples, chosen.index, chosen.co_polar)
    overlay = differences = elsewhere = None
    if chosen.overlay is not None:
        other = StoredRun(workspace, chosen.overlay)
        index = _nearest(other.frequencies_hz, main.figures.frequency_hz, chosen.index)
        overlay = _snapshot(
            workspace, chosen.overlay, other.details.samples, index, chosen.co_polar
        )
        if not matching_frequencies(main.result, overlay.result):
            elsewhere = frequency_name(overlay.figures.frequency_hz, index)
        if main.has_power and overlay.has_power:
            found = difference(
                (main.pattern, overlay.pattern), (main.figures, overlay.figures), DEPTH_DB
            )
            where = frequency_name(main.figures.frequency_hz, chosen.index)
            differences = table_of_differences({where: found}, main.label, overlay.label, DEPTH_DB)
    return _render(
        "run_frequency.html",
        view=frequency_view(main, chosen, overlay),
        sheet=data_sheet({"Value": main.figures}),
        overlay=overlay,
        elsewhere=elsewhere,
        differences=differences,
    )


def across_band(workspace: Workspace, number: int, overlay: int | None) -> str:
    runs = [StoredRun(workspace, one) for one in (number, overlay) if one is not None]
    results = [run.result(AnalysisOptions()) for run in runs]
    run, result = runs[0], results[0]
    return _render(
        "run_band.html",
        # The frame has already said so.
        warnings=[notice for notice in result.warnings if notice.code != "incomplete"],
        labels=[label_of(one.details, one.details.name) for one in runs],
        details=run.details,
        sweeps=sweep_plots(results),
        method=method_facts(result, run.details, run.calibration),
    )


@functools.lru_cache(maxsize=4)
def _snapshot(
    workspace: Workspace,
    number: int,
    samples: int,
    index: int,
    co_polar: Component | Literal["auto"],
) -> Snapshot:
    """Samples are only ever added, so their count tells whether this still holds."""
    run = StoredRun(workspace, number)
    if not samples:
        raise NotFoundError(f"Run {number} has no samples yet.")
    return Snapshot.of(run, index, run.frequencies_hz[index], AnalysisOptions(co_polar=co_polar))


def _nearest(available_hz: list[float | None], wanted_hz: float | None, index: int) -> int:
    """By index where the frequencies are not stated."""
    if wanted_hz is None or None in available_hz or not available_hz:
        return min(index, len(available_hz) - 1)
    return int(abs(np.array(available_hz, float) - wanted_hz).argmin())


def _render(name: str, **values: Any) -> str:
    return templates("chamber.service.page").get_template(name).render(values)
