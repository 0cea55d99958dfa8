"""chamber move and chamber home, through the daemon if there is one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

import typer

from chamber.cli.common import HomeOption, JsonOption, open_workspace, print_json, show
from chamber.errors import InputError

if TYPE_CHECKING:
    from chamber.drivers import Axis

commands = typer.Typer()

AngleOption = Annotated[str | None, typer.Option(metavar="DEGREES")]


@commands.command()
def move(
    azimuth: AngleOption = None,
    roll: AngleOption = None,
    elevation: AngleOption = None,
    probe: AngleOption = None,
    relative: Annotated[
        bool, typer.Option("--relative", help="Move by these angles instead of to them.")
    ] = False,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Move axes, within their limits. With no angle, show where they are."""
    from chamber.cli.following import terminal_control
    from chamber.cli.through_daemon import TerminalPrompts, stopping_if_ended
    from chamber.service.client import Client

    typed: dict[Axis, str | None] = {
        "azimuth": azimuth,
        "roll": roll,
        "elevation": elevation,
        "probe": probe,
    }
    angles = {axis: _degrees(axis, text) for axis, text in typed.items() if text is not None}
    if client := Client.find(home):
        with client, stopping_if_ended(client):
            reached = client.move(angles, relative=relative, listener=TerminalPrompts(client))
    else:
        with open_workspace(home) as workspace, workspace.claim_bench() as bench:
            if angles:
                reached = bench.move(angles, relative=relative, control=terminal_control())
            else:
                reached = bench.position(control=terminal_control())
    _report(reached, as_json)


@commands.command(name="home")
def find_zero(home: HomeOption = None, as_json: JsonOption = False) -> None:
    """Send the axes to their reference positions."""
    from chamber.cli.following import terminal_control
    from chamber.cli.through_daemon import TerminalPrompts, stopping_if_ended
    from chamber.service.client import Client

    if client := Client.find(home):
        with client, stopping_if_ended(client):
            reached = client.home(TerminalPrompts(client))
    else:
        with open_workspace(home) as workspace, workspace.claim_bench() as bench:
            reached = bench.home(control=terminal_control())
    _report(reached, as_json)


def _degrees(axis: str, text: str) -> float:
    from chamber.units import parse_angle

    try:
        return parse_angle(text)
    except ValueError as error:
        raise InputError(f"--{axis} {text}: {error}.") from None


def _report(angles: Mapping[Axis, float], as_json: bool) -> None:
    from chamber.cli.queue_tables import describe_angles

    if as_json:
        print_json({"angles": dict(angles)})
    else:
        show(describe_angles(angles))
