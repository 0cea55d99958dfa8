"""Commands that prepare a measurement and move nothing: init and plan."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from chamber.cli.common import (
    HomeOption,
    JsonOption,
    ScanArgument,
    print_json,
    print_warnings,
    say,
    show,
    table,
)
from chamber.errors import InputError

if TYPE_CHECKING:
    from chamber.scan.planning.plan import PlanSummary
    from chamber.scan.settings.bench import BenchSettings
    from chamber.scan.settings.scan_file import Scan

commands = typer.Typer()


@commands.command()
def init(
    scan: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SCAN]", help="The scan file. By default scan.toml in the workspace."
        ),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Write a commented bench file and scan file. Files that exist are left alone."""
    from chamber.home import BENCH_FILE, find_home

    folder = find_home(home)
    scan = scan or folder / "scan.toml"
    if scan.resolve() == folder / BENCH_FILE:
        raise InputError(f"{scan} is the bench file. Give the scan file another name.")
    _write_template("chamber.toml", folder / BENCH_FILE)
    _write_template("scan.toml", scan)
    where = f' --home "{folder}"' if home else ""
    say(f'Edit them, and then try: chamber plan "{scan}"{where}')


@commands.command()
def plan(
    scan_file: ScanArgument,
    compare: Annotated[
        bool, typer.Option("--compare", help="Show the three grids side by side.")
    ] = False,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """Dry run: points, criterion, limits and duration. Moves nothing."""
    from chamber.home import BENCH_FILE, find_home
    from chamber.scan.planning.plan import make_plan
    from chamber.scan.settings.bench import load_bench
    from chamber.scan.settings.scan_file import load_scan

    scan, bench = load_scan(scan_file), load_bench(find_home(home) / BENCH_FILE)
    try:
        if compare:
            summaries = _each_grid(scan, bench)
        else:
            summaries = [make_plan(scan, bench).summary(points=as_json)]
    except InputError as error:
        raise InputError(f"{scan_file}: {error}") from error
    if as_json:
        print_json(summaries if compare else summaries[0])
        return
    _show(scan, bench, summaries)
    print_warnings(dict.fromkeys(notice for summary in summaries for notice in summary.warnings))


def _write_template(name: str, path: Path) -> None:
    from importlib.resources import files

    from chamber.formats.output import whole_file

    if path.is_file():
        show(f"Kept {path}, which already exists.")
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path.parent}: {error.strerror}.") from error
    text = (files("chamber.cli") / "templates" / name).read_text(encoding="utf-8")
    with whole_file(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
    show(f"Wrote {path}")


def _each_grid(scan: Scan, bench: BenchSettings) -> list[PlanSummary]:
    """The scan's own grid as it is given, and the others as the criterion sets them."""
    from chamber.scan.planning.plan import make_plan
    from chamber.scan.settings.scan_file import GridName

    if scan.plan.cuts or bench.mount.kind == "turntable":
        raise InputError("--compare is for scans of the sphere: cuts have only one grid.")
    summaries, refusals = [], {}
    for grid in get_args(GridName):
        changes = {} if grid == scan.plan.grid else {"grid": grid, "step": None, "points": None}
        variant = scan.model_copy(update={"plan": scan.plan.model_copy(update=changes)})
        try:
            summaries.append(make_plan(variant, bench).summary(points=False))
        except InputError as error:
            refusals[grid] = error
    if not summaries:
        raise refusals[scan.plan.grid]
    for grid, refusal in refusals.items():
        say(f"No {grid} plan: {refusal}", style="yellow")
    return summaries


def _show(scan: Scan, bench: BenchSettings, summaries: list[PlanSummary]) -> None:
    from chamber.units import format_duration, format_frequency

    frequencies = scan.frequencies_hz
    band = format_frequency(frequencies[0])
    if len(frequencies) > 1:
        band = f"{len(frequencies):,} frequencies, {band} to {format_frequency(frequencies[-1])}"
    simulated = ", simulated" if bench.is_simulated() else ""
    show(f"{scan.name}: {band}, modes up to N = {summaries[0].mode_limit}")
    show(f"{bench.mount.kind} mount, {bench.probe.polarisation} probe{simulated}\n")

    listing = table("Grid", *(summary.grid for summary in summaries))
    listing.add_row("Points", *(f"{summary.planned:,}" for summary in summaries))
    listing.add_row(
        "Meets the criterion", *("yes" if s.meets_criterion else "no" for s in summaries)
    )
    listing.add_row("Duration", *(format_duration(summary.duration_s) for summary in summaries))
    for axis in bench.axes:
        spans = ("{:.1f}° to {:.1f}°".format(*summary.travel_deg[axis]) for summary in summaries)
        listing.add_row(axis.capitalize(), *spans)
    show(listing)
