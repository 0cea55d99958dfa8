"""Commands on a run's or a file's pattern: analyze, import and export."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from chamber.cli.common import (
    CalibrationOption,
    HomeOption,
    JsonOption,
    OnlyOption,
    OverwriteOption,
    SourceArgument,
    open_workspace,
    print_json,
    print_warnings,
    say,
    show,
)
from chamber.cli.flags import ANALYSIS_FLAGS, FILE_FLAGS, flag_name, with_flags
from chamber.errors import InputError

commands = typer.Typer()


@commands.command()
@with_flags(analysis=ANALYSIS_FLAGS, reading=FILE_FLAGS)
def analyze(
    source: SourceArgument,
    analysis: dict[str, Any],
    reading: dict[str, Any],
    only: OnlyOption = None,
    calibration: CalibrationOption = None,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """Directivity, gain and the other figures of a run or a file."""
    from chamber.cli.result_tables import print_result
    from chamber.cli.sources import analysis_options, frequencies_of, open_source

    options, frequencies_hz = analysis_options(analysis), frequencies_of(only)
    result = open_source(source, home, reading, calibration).result(options, frequencies_hz)
    if as_json:
        print_json(result)
    else:
        print_result(result)


@commands.command("import")
@with_flags(reading=FILE_FLAGS)
def import_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A pattern file.")],
    reading: dict[str, Any],
    name: Annotated[str | None, typer.Option(help="By default the file's.")] = None,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """Keep a pattern file among the runs."""
    from chamber.cli.result_tables import print_result
    from chamber.cli.sources import from_flags
    from chamber.formats.files import read_pattern
    from chamber.formats.options import ReadOptions

    pattern = read_pattern(file, from_flags(ReadOptions, reading))
    with open_workspace(home) as workspace:
        result = workspace.analyze(workspace.import_pattern(pattern, name))
    if as_json:
        print_json(result)
    else:
        print_result(result)


@commands.command()
@with_flags(analysis=ANALYSIS_FLAGS, reading=FILE_FLAGS)
def export(
    source: SourceArgument,
    out: Annotated[
        Path, typer.Argument(metavar="OUT", help=".csv, .nc, .cut, .ffs, .ffd, .msi, or .xlsx.")
    ],
    analysis: dict[str, Any],
    reading: dict[str, Any],
    to: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT",
            help='By default the extension\'s. "results" is a table of figures, as .xlsx is.',
        ),
    ] = None,
    only: OnlyOption = None,
    calibration: CalibrationOption = None,
    overwrite: OverwriteOption = False,
    home: HomeOption = None,
) -> None:
    """Write a pattern, or a table of its figures, to a file."""
    from chamber.cli.sources import analysis_options, frequencies_of, open_source
    from chamber.formats.files import write_pattern, writer_for
    from chamber.formats.output import refuse_existing
    from chamber.formats.results_table import write_results

    refuse_existing(out, overwrite)
    frequencies_hz, to = frequencies_of(only), to and to.lower()
    if to == "results" or (to is None and out.suffix.lower() == ".xlsx"):
        opened = open_source(source, home, reading, calibration)
        write_results(opened.result(analysis_options(analysis), frequencies_hz), out, overwrite)
    else:
        if analysis:
            raise InputError(f"{flag_name(next(iter(analysis)))} goes with --to results.")
        writer_for(out, to)
        opened = open_source(source, home, reading, calibration)
        pattern = opened.pattern(frequencies_hz)
        if (run := opened.details) and run.simulated:
            pattern = replace(pattern, name=f"{pattern.name} (simulated)")
        if run and run.status != "complete":
            say(f"Run {run.run} is {run.status}, so its pattern is not whole.", style="yellow")
        print_warnings(write_pattern(pattern, out, to, overwrite))
    show(f"Wrote {out}")
