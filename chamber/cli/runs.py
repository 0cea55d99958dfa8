"""Commands that look at what is stored: runs, show and backup."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from chamber.cli.common import (
    HomeOption,
    JsonOption,
    OverwriteOption,
    RunArgument,
    open_workspace,
    print_json,
    printable,
    say,
    show,
    table,
)

commands = typer.Typer()


@commands.command()
def runs(
    search: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Only those with this in name or notes.")
    ] = None,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """List the runs."""
    with open_workspace(home) as workspace:
        found = workspace.runs(search=search)
    if as_json:
        print_json(found)
        return
    if not found:
        say("No run matches." if search else f"{workspace.home} has no runs yet. Try: chamber demo")
        return
    listing = table("Run", "Name", "Status", "Samples", "Started")
    for run in found:
        listing.add_row(
            str(run.run),
            printable(run.name) + (" (simulated)" if run.simulated else ""),
            run.status,
            f"{run.samples:,} of {run.planned:,}",
            local_time(run.started_at),
        )
    show(listing)


@commands.command("show")
def show_run(run: RunArgument, as_json: JsonOption = False, home: HomeOption = None) -> None:
    """How a run was measured, and what happened to it."""
    from chamber.units import format_duration

    with open_workspace(home) as workspace:
        details = workspace.details(run)
    if as_json:
        print_json(details)
        return
    facts: dict[str, Any] = {
        "status": details.status,
        "reason": details.reason,
        "notes": details.notes,
        "imported from": (details.imported or {}).get("source"),
        "samples": f"{details.samples:,} of {details.planned:,}",
        "grid": (details.plan or {}).get("grid"),
        "calibration": (details.scan or {}).get("calibration"),
        "chamber time": details.started_at and format_duration(details.chamber_time_s),
        **(details.instruments or {}),
        **(details.sweep or {}).get("settings", {}),
        "software": f"Chamber {details.software_version}",
    }
    listing = table(f"Run {run}", printable(details.name) + (" (simulated)" * details.simulated))
    for name, value in facts.items():
        if value not in (None, ""):
            listing.add_row(printable(name.capitalize()), printable(str(value)))
    history = table("Time", "Event", "")
    for event in details.events:
        history.add_row(local_time(event.time), event.kind, printable(event.message))
    for part in (listing, "", history):
        show(part)


@commands.command()
def backup(
    out: Annotated[
        Path | None,
        typer.Argument(
            metavar="[OUT]", help="A file or a folder. By default backups/ in the workspace."
        ),
    ] = None,
    overwrite: OverwriteOption = False,
    home: HomeOption = None,
) -> None:
    """Copy the database to one file. It is safe during a scan."""
    from chamber.store.connection import explaining_errors

    with open_workspace(home) as workspace:
        if out is None:
            out = workspace.home / "backups"
            with explaining_errors(out):
                out.mkdir(exist_ok=True)
        with suppress(OSError):  # Writing to an impossible name will say what is wrong with it.
            if out.is_dir():
                out /= f"chamber-{datetime.now():%Y%m%d-%H%M%S}.db"
        workspace.backup(out, overwrite=overwrite)
    show(f"Wrote {out}. To use it, copy it into an empty folder as chamber.db.")


def local_time(moment: datetime | None) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M:%S}" if moment else ""
