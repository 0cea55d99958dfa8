"""Commands for gain: calibrate and calibrations."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chamber.cli.common import (
    HomeOption,
    JsonOption,
    open_workspace,
    print_json,
    printable,
    say,
    show,
    table,
)
from chamber.cli.flags import TABLE_FLAGS, with_flags
from chamber.cli.runs import local_time

if TYPE_CHECKING:
    from chamber.analysis.calibration import Calibration

commands = typer.Typer()


@commands.command()
@with_flags(reading=TABLE_FLAGS)
def calibrate(
    scan_file: Annotated[
        Path, typer.Argument(metavar="SCAN", help="A scan file, which gives the frequencies.")
    ],
    reading: dict[str, Any],
    name: Annotated[
        str | None, typer.Option(help="What scans will call it. By default the one SCAN names.")
    ] = None,
    method: Annotated[
        str, typer.Option(help="transfer, two-antenna, three-antenna or friis.")
    ] = "transfer",
    standard: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The gain standard's table, for transfer.")
    ] = None,
    uncertainty: Annotated[
        float | None,
        typer.Option(metavar="DB", help="At 95%, of that table or of the method."),
    ] = None,
    through: Annotated[
        bool | None,
        typer.Option(help="Measure the cables. By default for two-antenna and three-antenna."),
    ] = None,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """Calibrate the range, so that scans give gain."""
    from chamber.cli.following import daemon_of, terminal_control
    from chamber.cli.sources import from_flags
    from chamber.formats.gain_table import read_gain_table
    from chamber.formats.options import ReadOptions
    from chamber.scan.settings.calibration_request import CalibrationRequest
    from chamber.scan.settings.scan_file import load_scan

    scan = load_scan(scan_file)
    given = {
        "name": name or scan.calibration or "default",
        "method": method.lower(),
        "frequencies_hz": scan.frequencies_hz.tolist(),
        "uncertainty_db": uncertainty,
        "through": through,
    }
    if standard:
        frequencies_hz, gain_dbi = read_gain_table(standard, from_flags(ReadOptions, reading))
        given["standard"] = {"frequencies_hz": list(frequencies_hz), "gain_dbi": list(gain_dbi)}
    request = from_flags(CalibrationRequest, given)
    with daemon_of(home) as client, redirect_stdout(sys.stderr):
        if client:
            from chamber.cli.through_daemon import calibrate_through

            calibration = calibrate_through(client, request)
        else:
            with open_workspace(home) as workspace:
                calibration = workspace.calibrate(request, control=terminal_control())
    if as_json:
        print_json(calibration)
        return
    _print_calibration(calibration)
    if scan.calibration != calibration.name:
        say(f'To use it, put this at the top of a scan file: calibration = "{calibration.name}"')


@commands.command()
def calibrations(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Show the newest with this name.")
    ] = None,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """List the stored calibrations, or show one."""
    from chamber.units import format_frequency

    with open_workspace(home) as workspace:
        stored = workspace.store.calibrations
        found = stored.all() if name is None else [stored.get(stored.newest_called(name))]
    if as_json:
        print_json(found if name is None else found[0])
    elif name is not None:
        _print_calibration(found[0])
    elif not found:
        say("There are no calibrations yet. Make one with: chamber calibrate")
    else:
        listing = table("Name", "Method", "Made", "From", "To", "Ports")
        for one in found:
            listing.add_row(
                printable(one.name) + (" (simulated)" * one.simulated),
                one.method,
                local_time(one.created_at),
                *(format_frequency(one.frequencies_hz[end]) for end in (0, -1)),
                str(len(one.ports)),
            )
        show(listing)


def _print_calibration(calibration: Calibration) -> None:
    from chamber.cli.result_tables import some_rows
    from chamber.units import format_frequency

    first, *others = calibration.ports
    columns = {"Loss\ndB": first.loss_db, "Uncertainty\ndB": calibration.uncertainty_db}
    if first.cable_loss_db:
        columns["Of it cables\ndB"] = first.cable_loss_db
    for second in others:
        pairs = zip(second.loss_db, first.loss_db, strict=True)
        columns["Port 2 loses\ndB more"] = [own - other for own, other in pairs]
        columns["Port 2 lags\ndegrees"] = second.phase_deg
    for antenna, gains in calibration.antennas.items():
        columns[f"{antenna.capitalize()}\ndBi"] = gains.gain_dbi
    listing = table("Frequency", *columns)
    for row in some_rows(len(calibration.frequencies_hz)):
        cells = (f"{values[row]:z.3f}" for values in columns.values())
        listing.add_row(format_frequency(calibration.frequencies_hz[row]), *cells)
    simulated = ", simulated" * calibration.simulated
    made = local_time(calibration.created_at)
    show(f'Calibration "{calibration.name}": {calibration.method}, {made}{simulated}')
    show(listing)
