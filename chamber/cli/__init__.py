"""The chamber command. Its modules import what is heavy only when a command runs."""

import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from chamber.cli.common import HomeOption, say
from chamber.errors import ChamberError

# In the order of the help.
MODULES = [
    "demo",
    "plan",
    "measure",
    "runs",
    "patterns",
    "report",
    "cut",
    "calibrate",
    "serve",
    "queue",
    "jog",
    "bench",
    "simulate",
]


def _print_version(wanted: bool) -> None:
    if wanted:
        from chamber.version import VERSION

        print(f"chamber {VERSION}")
        raise typer.Exit


def _before_any_command(
    home: HomeOption = None,
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print it and exit."
        ),
    ] = False,
) -> None:
    """Measure antenna patterns in an anechoic chamber. Start with: chamber demo"""
    if home is not None:
        os.environ["CHAMBER_HOME"] = str(home)


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_before_any_command,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name in MODULES:
        app.add_typer(import_module(f"chamber.cli.{name}").commands)
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # An old code page may lack ° or ±.
    try:
        build_app()(prog_name="chamber")
    except ChamberError as error:
        say(str(error), style="red")
        sys.exit(error.exit_status)
