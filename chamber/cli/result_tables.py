"""A result as the few figures that belong on a data sheet."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from chamber.cli.common import console, print_warnings, say, show, table
from chamber.units import format_frequency
from chamber.views.words import direction

if TYPE_CHECKING:
    from chamber.analysis.results import FrequencyResult, Result

_MOST_ROWS = 21


def _level(value: float | None, uncertainty: float | None = None) -> str:
    if value is None:
        return ""
    spread = "" if uncertainty is None else f"±{max(uncertainty, 0.001):.3f}"
    return f"{value:z.3f}{spread}"


def _share(value: float | None) -> str:
    return "" if value is None else f"{value:.1%}"


# A column is left out where it is empty at every frequency.
_COLUMNS: dict[str, Callable[[FrequencyResult], str]] = {
    "Frequency": lambda at: format_frequency(at.frequency_hz) if at.frequency_hz else "",
    "Directivity\ndBi": lambda at: _level(at.directivity_dbi, at.directivity_uncertainty_db),
    "The file's\ndBi": lambda at: _level(at.stated_directivity_dbi),
    "Peak\ntheta, phi": lambda at: direction(at.peak_theta_deg, at.peak_phi_deg),
    "Gain\ndBi": lambda at: _level(
        at.gain_dbi, at.gain_uncertainty_db if at.realized_gain_dbi is None else None
    ),
    "Realized gain\ndBi": lambda at: _level(at.realized_gain_dbi, at.gain_uncertainty_db),
    "Radiation\nefficiency": lambda at: _share(at.radiation_efficiency),
    "Total\nefficiency": lambda at: _share(
        at.total_efficiency if at.radiation_efficiency is None else None
    ),
    "TRP\ndBm": lambda at: _level(at.trp_dbm),
    "Peak EIRP\ndBm": lambda at: _level(at.peak_eirp_dbm, at.gain_uncertainty_db),
}


def print_result(result: Result, more: Mapping[str, Sequence[str]] | None = None) -> None:
    """`more` has further columns, which go beside the directivity."""
    show(_title(result))
    described = any(at.parameters for at in result.results)
    all_were_asked_for = result.bandwidth is not None
    if described and not all_were_asked_for:
        _print_cuts(result)
    elif result.results:
        _print_figures(result, more or {}, some_rows(len(result.results)))
    if described and all_were_asked_for:
        from chamber.cli.parameter_tables import print_parameters

        _print_budgets(result)
        print_parameters(result, console())
    print_warnings(result.warnings)


def _print_cuts(result: Result) -> None:
    from chamber.cli.cut_figures import lone_cut_columns, print_cut_figures

    described = [row for row, at in enumerate(result.results) if at.parameters]
    rows = [described[row] for row in some_rows(len(described))]
    _print_figures(result, lone_cut_columns(result.results), rows)
    print_cut_figures([result.results[row] for row in rows])


def _title(result: Result) -> str:
    name = result.name if result.run is None else f"Run {result.run}, {result.name}"
    facts = ["simulated"] if result.simulated else []
    if result.status == "complete":
        facts.append(f"{result.samples:,} samples")
    else:
        facts.append(f"{result.status} at {result.samples:,} of {result.planned or 0:,} samples")
    if result.results and result.provisional:
        facts.append(f"provisional, covering {result.coverage:.0%} of the sphere")
    elif result.extent != "sphere":
        facts.append(f"{result.extent} only")
    if result.rule not in (None, "auto"):
        facts.append(f"{result.rule} rule")
    if result.calibration:
        facts.append(f"calibration: {result.calibration}")
    return f"{name}: {', '.join(facts)}"


def _print_figures(result: Result, more: Mapping[str, Sequence[str]], rows: list[int]) -> None:
    columns = [(name, [cell(at) for at in result.results]) for name, cell in _COLUMNS.items()]
    columns[2:2] = [(name, list(cells)) for name, cells in more.items()]
    columns = [(name, cells) for name, cells in columns if any(cells)]
    listing = table(*(name for name, _ in columns))
    for column in listing.columns:
        column.justify = "right"
    for row in rows:
        listing.add_row(*(cells[row] or "-" for _, cells in columns))
    show(listing)
    if len(rows) < len(result.results):
        say(f"{len(rows)} of {len(result.results):,} frequencies. For all: --json, or export.")
    for figure, label in (("directivity_dbi", "directivity"), ("gain_dbi", "gain")):
        for reason in dict.fromkeys(at.absent.get(figure) for at in result.results):
            if reason:
                say(f"No {label}: {reason}.", style="dim")


def _print_budgets(result: Result) -> None:
    parts = ["sampling", "noise", "position", "drift", "unmeasured", "reference"]
    listing = table("95% uncertainty, dB", *(part.capitalize() for part in parts))
    for at in (result.results[row] for row in some_rows(len(result.results))):
        where = f" at {format_frequency(at.frequency_hz)}" if at.frequency_hz else ""
        for label, budget in (("Directivity", at.directivity_budget), ("Gain", at.gain_budget)):
            if budget:
                listing.add_row(
                    label + where, *(f"{getattr(budget, f'{p}_db'):.3f}" for p in parts)
                )
    if listing.rows:
        show("")
        show(listing)
        show("It leaves out reflections in the chamber, the probe's impurity and a short range.")


def some_rows(count: int) -> list[int]:
    shown = min(count, _MOST_ROWS)
    return [round(row * (count - 1) / max(shown - 1, 1)) for row in range(shown)]
