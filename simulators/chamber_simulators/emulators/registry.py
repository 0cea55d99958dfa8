"""How an emulator offers itself: any module of this package may have a list called EMULATORS."""

import contextlib
import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from chamber.drivers import Axis
from chamber_simulators import emulators
from chamber_simulators.emulators.serving import Device, Server, SocketServer, TerminalServer
from chamber_simulators.virtual_range import VirtualRange

Table = dict[str, Any]


class Site:
    """Where emulators are set up. Closing it closes their servers."""

    def __init__(self, virtual_range: VirtualRange, terminals: bool = False) -> None:
        self.range = virtual_range
        self.servers: list[Server] = []
        self._terminals = terminals
        self._stack = contextlib.ExitStack()

    def serve_network(self, device: Device) -> SocketServer:
        return self._keep(SocketServer(device))

    def serve_serial(self, device: Device) -> Server:
        """On a pseudo-terminal where those were asked for, and otherwise on a socket."""
        return self._keep(TerminalServer(device)) if self._terminals else self.serve_network(device)

    def close(self) -> None:
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _keep(self, server: "ServerT") -> "ServerT":
        self.servers.append(server)
        self._stack.callback(server.close)
        return server


@dataclass(frozen=True)
class PositionerEmulator:
    name: str
    start: Callable[[Site, tuple[Axis, ...]], Table]
    """Serves a controller for these axes, and returns its [[positioner]] table."""
    max_axes: int
    """A mount with more axes gets several controllers."""


@dataclass(frozen=True)
class ReceiverEmulator:
    name: str
    start: Callable[[Site], Table]
    """Serves the instrument, and returns its [receiver] table."""
    ports: int
    """With one port, the probe is put on an axis of its own."""


ServerT = TypeVar("ServerT", bound=Server)
EmulatorT = TypeVar("EmulatorT", PositionerEmulator, ReceiverEmulator)


def find_emulators(kind: type[EmulatorT]) -> dict[str, EmulatorT]:
    modules = (
        importlib.import_module(module.name)
        for module in pkgutil.iter_modules(emulators.__path__, f"{emulators.__name__}.")
    )
    offered = (each for module in modules for each in getattr(module, "EMULATORS", ()))
    return {each.name: each for each in offered if isinstance(each, kind)}
