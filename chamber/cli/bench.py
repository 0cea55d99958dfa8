"""Commands for setting up a bench: plugins and doctor."""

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
from chamber.errors import InputError

if TYPE_CHECKING:
    from chamber.drivers import Driver

commands = typer.Typer()


@commands.command()
def plugins(
    name: Annotated[
        str | None, typer.Argument(metavar="[DRIVER]", help="Explain this driver's settings.")
    ] = None,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """List the drivers and file formats that are installed."""
    from chamber.formats.files import formats
    from chamber.plugins import installed_plugins

    installed = installed_plugins()
    drivers = [
        _describe(kind, driver)
        for kind in ("positioner", "receiver")
        for driver in sorted(installed.collect(f"chamber_{kind}s"), key=lambda one: one.name)
        if name is None or driver.name.lower() == name.lower()
    ]
    if name and not drivers:
        raise InputError(f'There is no driver "{name}". List them with: chamber plugins')
    files = [
        {"name": one.name, "title": one.title, "reads": bool(one.read), "writes": bool(one.write)}
        for one in formats()
    ]
    if as_json:
        print_json({"drivers": drivers, "formats": files, "broken": installed.broken})
        return
    if name:
        for driver in drivers:
            _print_settings(driver)
    else:
        _print_lists(drivers, files)
    for plugin, why in installed.broken.items():
        say(f"The plugin {plugin} is broken: {why}", style="yellow")


@commands.command()
def doctor(
    scan_file: Annotated[
        Path | None,
        typer.Argument(metavar="[SCAN]", help="Check for this scan's route and frequencies."),
    ] = None,
    move: Annotated[bool, typer.Option("--move", help="Turn each axis by 5° and back.")] = False,
    as_json: JsonOption = False,
    home: HomeOption = None,
) -> None:
    """Connect, identify, and check limits and signal. Moves nothing unless asked."""
    import numpy as np

    from chamber.cli.following import terminal_control
    from chamber.scan.doctor import examine
    from chamber.scan.settings.scan_file import load_scan

    scan = load_scan(scan_file) if scan_file else None
    frequencies_hz = scan.frequencies_hz if scan else np.array([1e9])
    findings = []
    with (
        redirect_stdout(sys.stderr if as_json else sys.stdout),  # A driver may print.
        open_workspace(home) as workspace,
        workspace.claim_bench() as bench,
        bench.job(terminal_control()) as rig,
    ):
        say(f"Checking the {'simulated ' * rig.settings.is_simulated()}bench of {workspace.home}")
        for finding in examine(rig, scan, frequencies_hz, move):
            findings.append(finding)
            if not as_json:
                show(f"{finding.verdict:<8}{finding.check}: {finding.message}")
    if as_json:
        print_json(findings)
    elif not scan:
        say("Give a scan file to check its own frequencies and route.")
    if any(finding.verdict == "failed" for finding in findings):
        raise typer.Exit(1)


def _describe(kind: str, driver: Driver[Any, Any]) -> dict[str, Any]:
    from pydantic_core import to_jsonable_python

    settings = {
        key: {
            "required": field.is_required(),
            "default": None
            if field.is_required()
            else to_jsonable_python(field.get_default(call_default_factory=True), fallback=str),
            "help": " ".join((field.description or "").split()),
        }
        for key, field in driver.settings.model_fields.items()
    }
    return {"name": driver.name, "kind": kind, "summary": driver.summary, "settings": settings}


def _print_lists(drivers: list[dict[str, Any]], files: list[dict[str, Any]]) -> None:
    listing = table("Driver", "Kind", "For", "Settings")
    for one in drivers:
        cells = one["name"], one["kind"], one["summary"], ", ".join(one["settings"])
        listing.add_row(*map(printable, cells))
    known = table("Format", "For", "")
    for one in files:
        abilities = ", ".join(ability for ability in ("reads", "writes") if one[ability])
        known.add_row(printable(one["name"]), printable(one["title"]), abilities)
    for part in (listing, "", known):
        show(part)
    say("To have a driver's settings explained: chamber plugins DRIVER")


def _print_settings(driver: dict[str, Any]) -> None:
    import json

    listing = table("Setting", "Default", "Meaning")
    for key, setting in driver["settings"].items():
        default = "" if setting["default"] is None else json.dumps(setting["default"])
        listing.add_row(key, "required" if setting["required"] else default, setting["help"])
    show(f'[{driver["kind"]}] driver = "{driver["name"]}": {driver["summary"]}')
    show(listing if listing.rows else "It has no settings of its own.")
