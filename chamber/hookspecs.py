"""The hooks that a plugin can implement. Bundled drivers and formats use these too."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from chamber.analysis.results import Result
    from chamber.drivers import Driver, Positioner, Receiver, Simulator
    from chamber.formats.format import Format
    from chamber.scan.listeners import RunNotice

hookspec = pluggy.HookspecMarker("chamber")
hookimpl = pluggy.HookimplMarker("chamber")


@hookspec
def chamber_positioners() -> Iterable[Driver[Any, Positioner]] | None:
    """Return the positioner drivers that this plugin offers."""


@hookspec
def chamber_receivers() -> Iterable[Driver[Any, Receiver]] | None:
    """Return the receiver drivers that this plugin offers."""


@hookspec
def chamber_formats() -> Iterable[Format] | None:
    """Return the pattern file formats that this plugin reads or writes."""


@hookspec
def chamber_simulators() -> Iterable[Simulator] | None:
    """Return the simulator that reads the bench file's [simulator] table."""


@hookspec
def chamber_run_started(run: RunNotice) -> None:
    """A run has started or resumed."""


@hookspec
def chamber_run_finished(run: RunNotice, result: Result) -> None:
    """A run is complete."""


@hookspec
def chamber_run_failed(run: RunNotice, reason: str) -> None:
    """A run has failed."""
