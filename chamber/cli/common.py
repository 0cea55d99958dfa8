"""Options and output that every command shares. Users' text is never read as markup."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.console import Console, RenderableType
from rich.table import Table

if TYPE_CHECKING:
    from chamber.analysis.notice import Notice
    from chamber.workspace import Workspace

HomeOption = Annotated[
    Path | None,
    typer.Option(
        "--home",
        metavar="FOLDER",
        help="The workspace. By default CHAMBER_HOME, or else your user data folder.",
    ),
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON document and nothing else.")
]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="Replace the file if it exists.")
]
RunArgument = Annotated[int, typer.Argument(metavar="RUN", help="A run's number.")]
ScanArgument = Annotated[Path, typer.Argument(metavar="SCAN", help="A scan file.")]
SourceArgument = Annotated[
    str, typer.Argument(metavar="RUN-or-FILE", help="A run's number, or a pattern file.")
]
CalibrationOption = Annotated[
    str | None,
    typer.Option("--calibration", metavar="NAME", help="Use it in place of the run's own."),
]
OnlyOption = Annotated[
    list[str] | None,
    typer.Option("--only", metavar="F", help="Just the frequency nearest to F. May be repeated."),
]

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def open_workspace(home: Path | None) -> Workspace:
    from chamber.workspace import Workspace

    return Workspace(home)


def console(*, stderr: bool = False) -> Console:
    screen = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not screen.is_terminal:
        screen.width = 200  # A log or a pipe has no edge to wrap at.
    return screen


def printable(text: str) -> str:
    """Text that cannot send commands to the terminal."""
    return _CONTROL_CHARACTERS.sub("?", text)


def show(content: RenderableType) -> None:
    """Print a result, on standard output."""
    if isinstance(content, str):
        console().print(printable(content), soft_wrap=True)
    else:
        console().print(content)


def say(text: str, style: str | None = None) -> None:
    """Print a message, on standard error."""
    console(stderr=True).print(printable(text), style=style, soft_wrap=True)


def print_json(document: object) -> None:
    from pydantic_core import to_json

    # Through json.dumps for ASCII output, which survives any Windows code page.
    print(json.dumps(json.loads(to_json(document, inf_nan_mode="null"))), flush=True)


def print_warnings(warnings: Iterable[Notice]) -> None:
    for warning in warnings:
        say(f"Warning ({warning.code}): {warning.message}", style="yellow")


def table(*headings: str) -> Table:
    listing = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), pad_edge=False, show_edge=False)
    for heading in headings:
        listing.add_column(heading, overflow="fold")
    return listing
