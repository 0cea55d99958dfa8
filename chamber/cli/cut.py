"""The command that takes one cut through a run's or a file's pattern."""

from typing import Annotated, Any

import typer

from chamber.cli.common import (
    CalibrationOption,
    HomeOption,
    JsonOption,
    SourceArgument,
    print_json,
)
from chamber.cli.flags import CUT_FLAGS, FILE_FLAGS, with_flags
from chamber.errors import InputError

commands = typer.Typer()


@commands.command()
@with_flags(choice=CUT_FLAGS, reading=FILE_FLAGS)
def cut(
    source: SourceArgument,
    choice: dict[str, Any],
    reading: dict[str, Any],
    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="F", help="Of several frequencies, the nearest to F."),
    ] = None,
    calibration: CalibrationOption = None,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """Beamwidths and levels along one cut of a run or a file."""
    from chamber.analysis.parameters.any_cut import cut_of
    from chamber.analysis.parameters.cut_result import CutOptions, frequencies_to_read
    from chamber.cli.cut_tables import print_cut
    from chamber.cli.sources import frequencies_of, from_flags, open_source

    if len(choice.keys() & {"phi_deg", "theta_deg", "plane"}) != 1:
        raise InputError("Choose one cut, with --phi DEG, --theta DEG, --plane E or --plane H.")
    options = from_flags(CutOptions, choice)
    chosen_hz = frequencies_of(only) or []
    if len(chosen_hz) > 1:
        raise InputError("--only: a cut is at one frequency.")
    frequency_hz = chosen_hz[0] if chosen_hz else None
    opened = open_source(source, home, reading, calibration)
    run = opened.details
    pattern = opened.pattern(frequencies_to_read(frequency_hz, bool(run and run.imported is None)))
    found = cut_of(pattern, options, frequency_hz, "--only")
    if run:
        found.run, found.status, found.simulated = run.run, run.status, run.simulated
    if as_json:
        print_json(found)
    else:
        print_cut(found, every_level=options.step_deg is not None)
