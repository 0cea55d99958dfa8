"""Shows a scan as it goes, and puts its questions to the operator."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Self

import typer
from rich import progress as bars
from rich.console import RenderableType
from rich.text import Text

from chamber.cli.common import console, print_json, say
from chamber.cli.result_tables import print_result
from chamber.drivers import InstrumentError
from chamber.scan.driving.control import Control
from chamber.units import format_duration, format_frequency

if TYPE_CHECKING:
    from chamber.analysis.results import Result
    from chamber.scan.listeners import Progress
    from chamber.service.client import Client

_LOG_EVERY_S = 10.0


class _Bar(bars.Progress):
    """The estimate has a line of its own, so that both fit in 80 columns."""

    estimate = ""

    def get_renderables(self) -> Iterator[RenderableType]:
        yield from super().get_renderables()
        yield Text(self.estimate)


class Follower:
    """A progress listener: a bar on a terminal, or else a line now and then for the log.

    Meanwhile whatever a driver prints goes to standard error, so that it cannot spoil the JSON.
    """

    showing: ClassVar[bars.Progress | None] = None

    def __init__(self, jsonl: bool = False) -> None:
        self._jsonl = jsonl
        self._run: int | None = None
        self._logged_at = time.monotonic()
        self._bar = _Bar(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(bar_width=30),
            bars.TextColumn("{task.fields[state]}", markup=False),
            console=console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        self._task = self._bar.add_task("Starting", total=None, state="")

    def __enter__(self) -> Self:
        self._stdout, sys.stdout = sys.stdout, sys.stderr
        if self._bar.console.is_terminal:
            Follower.showing = self._bar
            self._bar.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if Follower.showing:
            self._bar.stop()
        Follower.showing, sys.stdout = None, self._stdout
        if self._run and kind and issubclass(kind, KeyboardInterrupt | SystemExit):
            say(f"Stopped. The samples are stored. Continue with: chamber resume {self._run}")

    def __call__(self, progress: Progress) -> None:
        self._run = progress.run
        if progress.estimate:
            self._bar.estimate = _describe(progress.estimate)
            if self._jsonl:
                with redirect_stdout(self._stdout):
                    print_json(progress.estimate)
        if Follower.showing:
            self._bar.update(
                self._task,
                description=f"Run {progress.run}",
                completed=progress.samples,
                total=progress.planned,
                state=_state(progress),
            )
        elif time.monotonic() - self._logged_at > _LOG_EVERY_S:
            self._logged_at = time.monotonic()
            say(f"Run {progress.run}: {_state(progress)}. {self._bar.estimate}")


def _state(progress: Progress) -> str:
    left = format_duration(progress.remaining_s)
    return f"{progress.samples:,} of {progress.planned:,}, {left} left"


def _describe(estimate: Result) -> str:
    middle = estimate.results[len(estimate.results) // 2] if estimate.results else None
    if middle is None or middle.directivity_dbi is None:
        return ""
    text = f"Provisional: directivity {middle.directivity_dbi:.2f} dBi"
    if middle.realized_gain_dbi is not None:
        text += f", realized gain {middle.realized_gain_dbi:.2f} dBi"
    if len(estimate.results) > 1 and middle.frequency_hz:
        text += f" at {format_frequency(middle.frequency_hz)}"
    return text


@contextmanager
def daemon_of(home: Path | None) -> Iterator[Client | None]:
    """The workspace's daemon, if one is up."""
    from chamber.service.client import Client

    with Client.find(home) or nullcontext() as client:
        yield client


def terminal_control() -> Control:
    return Control(ask=ask_in_terminal)


def ask_in_terminal(instruction: str) -> None:
    bar = Follower.showing
    if bar:
        bar.stop()
    say(f"{instruction} Then press Enter.", style="bold")
    if not (sys.stdin and sys.stdin.readline()):
        raise InstrumentError(f"This needs an operator, and there is none to ask: {instruction}")
    if bar:
        bar.start()


def finish(result: Result, as_json: bool) -> None:
    """Print how a run has ended. One that is not complete ends the command with status 1."""
    if as_json:
        print_json(result)
    else:
        print_result(result)
    if result.status != "complete":
        advice = (
            "" if result.status == "cancelled" else f" Continue with: chamber resume {result.run}"
        )
        say(f"Run {result.run} is {result.status}.{advice}", style="yellow")
        raise typer.Exit(1)
