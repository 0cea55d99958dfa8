"""What a plugin registers: a name, a settings model and a way to build the instrument."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from chamber.drivers.clock import Clock, RealClock
from chamber.drivers.errors import InstrumentError
from chamber.settings import Settings

SettingsT = TypeVar("SettingsT", bound=Settings)
InstrumentT_co = TypeVar("InstrumentT_co", covariant=True)


def _nobody_to_ask(instruction: str) -> None:
    raise InstrumentError(f"This needs an operator, and there is none to ask: {instruction}")


@dataclass(frozen=True)
class Context:
    """What a driver may use besides its own settings."""

    clock: Clock = field(default_factory=RealClock)
    """Wait with its sleep, so that the operator's stop gets through."""
    ask: Callable[[str], None] = _nobody_to_ask
    """Shows the operator an instruction, and returns when it has been carried out."""
    bench: Mapping[str, Any] = field(default_factory=dict)
    """The bench file's validated mount, probe, range and simulator tables."""
    shared: dict[str, Any] = field(default_factory=dict)
    """One for the whole bench, for drivers that share a connection or a virtual range."""
    folder: Path | None = None
    """Where a driver may keep what must outlast the process: the workspace."""


@dataclass(frozen=True)
class Driver(Generic[SettingsT, InstrumentT_co]):
    name: str
    """What the bench file gives as `driver`."""
    summary: str
    settings: type[SettingsT]
    build: Callable[[SettingsT, Context], InstrumentT_co]
    """Makes the instrument without connecting to it."""
    simulated: bool = False


@dataclass(frozen=True)
class EmulatedBench:
    """Which emulated instruments to serve."""

    positioner: str
    receiver: str
    mount: str = "roll-over-azimuth"
    terminals: bool = False
    """Serial instruments go on pseudo-terminals instead of TCP sockets."""


@dataclass(frozen=True)
class Simulator:
    settings: type[Settings]
    """The model of the [simulator] table. Its `speedup` sets a simulated bench's clock."""
    emulators: Callable[[], Mapping[str, Sequence[str]]]
    """Gives the names of its emulators, under "positioner" and "receiver"."""
    serve: Callable[[EmulatedBench, Any], AbstractContextManager[dict[str, Any]]]
    """Given those settings too, serves the emulators and yields the bench file for them."""
