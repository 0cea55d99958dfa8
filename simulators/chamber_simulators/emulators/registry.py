"""How an emulator offers itself: any module of this package may have a list called EMULATORS."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from chamber.drivers import Axis

if TYPE_CHECKING:
    from chamber_simulators.emulators.rack import Rack

Table = dict[str, Any]


@dataclass(frozen=True)
class PositionerEmulator:
    name: str
    start: Callable[[Rack, tuple[Axis, ...]], Table]
    """Serves a controller for these axes, and returns its [[positioner]] table."""
    max_axes: int
    """A mount with more axes gets several controllers."""


@dataclass(frozen=True)
class ReceiverEmulator:
    name: str
    start: Callable[[Rack], Table]
    """Serves the instrument, and returns its [receiver] table."""
    ports: int
    """With one port, the probe is put on an axis of its own."""


EmulatorT = TypeVar("EmulatorT", PositionerEmulator, ReceiverEmulator)


def find_emulators(kind: type[EmulatorT]) -> dict[str, EmulatorT]:
    emulators = importlib.import_module("chamber_simulators.emulators")
    modules = (
        importlib.import_module(module.name)
        for module in pkgutil.iter_modules(emulators.__path__, f"{emulators.__name__}.")
    )
    offered = (each for module in modules for each in getattr(module, "EMULATORS", ()))
    return {each.name: each for each in offered if isinstance(each, kind)}
