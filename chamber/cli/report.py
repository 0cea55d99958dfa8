"""Commands that draw and compare: report and compare."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chamber.cli.common import (
    CalibrationOption,
    HomeOption,
    JsonOption,
    OnlyOption,
    OverwriteOption,
    SourceArgument,
    print_json,
    print_warnings,
    say,
    show,
    table,
)
from chamber.cli.flags import ANALYSIS_FLAGS, FILE_FLAGS, with_flags
from chamber.errors import InputError

if TYPE_CHECKING:
    from chamber.views.comparison import Comparison

commands = typer.Typer()

# A report always has all the parameters.
_TUNING_FLAGS = {name: flag for name, flag in ANALYSIS_FLAGS.items() if name != "parameters"}


@commands.command()
@with_flags(analysis=_TUNING_FLAGS, reading=FILE_FLAGS)
def report(
    source: SourceArgument,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="OUT.html", help="What to write.")],
    analysis: dict[str, Any],
    reading: dict[str, Any],
    plot: Annotated[
        list[str] | None,
        typer.Option(
            metavar="F",
            help="Draw the patterns at the frequency nearest to F. May be repeated. "
            "By default the lowest, middle and highest.",
        ),
    ] = None,
    range_db: Annotated[
        float, typer.Option("--range", metavar="DB", help="How far down the plots reach.")
    ] = 40.0,
    linear: Annotated[bool, typer.Option("--linear", help="Plot power, not decibels.")] = False,
    calibration: CalibrationOption = None,
    overwrite: OverwriteOption = False,
    home: HomeOption = None,
) -> None:
    """Write one HTML file with the figures, the plots and how it was measured."""
    from chamber.cli.sources import analysis_options, from_flags, open_source
    from chamber.units import parse_frequency
    from chamber.views.levels import Drawing
    from chamber.views.report import Report

    _check_name(out, overwrite)
    options = analysis_options(analysis)
    drawing = from_flags(Drawing, {"range_db": range_db, "linear": linear})
    try:
        plotted_hz = [parse_frequency(text) for text in plot or ()]
    except ValueError as error:
        raise InputError(f"--plot: {error}.") from error
    opened = open_source(source, home, reading, calibration)
    Report(opened, options, drawing, plotted_hz, opened.calibration).write(out, overwrite)
    show(f"Wrote {out}")


@commands.command()
@with_flags(reading=FILE_FLAGS)
def compare(
    a: Annotated[str, typer.Argument(metavar="A", help="The reference: a run or a file.")],
    b: Annotated[str, typer.Argument(metavar="B", help="The run or file to check against it.")],
    reading: dict[str, Any],
    tolerance: Annotated[
        float, typer.Option(metavar="DB", help="Exit with status 1 if any difference is larger.")
    ] = 0.5,
    depth: Annotated[
        float, typer.Option(metavar="DB", help="Compare the patterns this far down from the peak.")
    ] = 10.0,
    only: OnlyOption = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="OUT.html", help="Also write A's report, with B overlaid."
        ),
    ] = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """The differences between two runs or files. It fails past a tolerance."""
    from chamber.cli.sources import frequencies_of, is_run, open_source
    from chamber.views.comparison import compare as comparison_of
    from chamber.views.report import Report

    for flag, value in (("--tolerance", tolerance), ("--depth", depth)):
        if not 0 <= value < math.inf:
            raise InputError(f"{flag}: expected a number of decibels, 0 or more.")
    if out:
        _check_name(out, overwrite)
    # The flags for reading go to whichever is a file. With two runs they are refused.
    first, second = (
        open_source(text, home, {} if is_run(text) and not is_run(other) else reading)
        for text, other in ((a, b), (b, a))
    )
    frequencies_hz = frequencies_of(only)
    comparison = comparison_of(first, second, tolerance, depth, frequencies_hz)
    if out:
        page = Report(
            first,
            plotted_hz=frequencies_hz,
            calibration=first.calibration,
            against=(second, comparison),
        )
        page.write(out, overwrite)
        say(f"Wrote {out}")
    if as_json:
        print_json(comparison)
    else:
        _print_comparison(comparison)
    if not comparison.passed:
        raise typer.Exit(1)


def _check_name(out: Path, overwrite: bool) -> None:
    from chamber.formats.output import refuse_existing

    refuse_existing(out, overwrite)
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"A report is HTML, so give {out} a name that ends in .html. "
            "For a PDF, print it from a browser."
        )


def _print_comparison(comparison: Comparison) -> None:
    from chamber.views.comparison import difference_table

    differences = difference_table(comparison)
    listing = table(*(heading.replace(" ", "\n") for heading in differences.headings))
    for column in listing.columns:
        column.justify = "right"
    for row in differences.rows:
        # Plain hyphens, for terminals with an old code page and for scripts.
        listing.add_row(*(cell.replace("−", "-").replace("–", "-") for cell in row))
    for part in (f"{differences.title}. {differences.note}", listing, comparison.verdict):
        show(part)
    print_warnings(comparison.warnings)
