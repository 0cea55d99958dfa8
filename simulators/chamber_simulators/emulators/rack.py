"""Emulated instruments around one virtual range, and the bench file that drives them."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeVar

from chamber.drivers import Axis, Clock, RealClock
from chamber.errors import InputError
from chamber_simulators.emulators.registry import (
    PositionerEmulator,
    ReceiverEmulator,
    Table,
    find_emulators,
)
from chamber_simulators.emulators.serving import Device, Server, SocketServer, TerminalServer
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import DEFAULT_MOUNT, MOUNT_AXES, VirtualRange

_SETTLE_S = 0.2
_FOR_SIM_DRIVERS_ONLY = ("phase", "operator", "journal")

T = TypeVar("T")


class Rack:
    """Closing it closes its servers."""

    def __init__(
        self,
        simulator: Mapping[str, Any] | SimulatorSettings | None = None,
        *,
        mount: str = DEFAULT_MOUNT,
        clock: Clock | None = None,
        terminals: bool = False,
    ) -> None:
        """`simulator` is a [simulator] table. With no clock, time runs at its `speedup`."""
        settings = SimulatorSettings.model_validate(simulator or {})
        _refuse_what_would_be_ignored(settings)
        self._mount_axes = _choose("mount", mount, MOUNT_AXES)
        self.speedup = settings.speedup or 1.0
        self.range = VirtualRange(settings, clock or RealClock(self.speedup), mount)
        self.servers: list[Server] = []
        self._terminals = terminals
        self._stack = contextlib.ExitStack()

    def serve(self, device: Device, serial: bool = False) -> Server:
        """On a loopback socket. A serial device gets a pseudo-terminal if the rack has those."""
        kind = TerminalServer if serial and self._terminals else SocketServer
        self.servers.append(self._stack.enter_context(kind(device)))
        return self.servers[-1]

    def positioners(self, name: str, axes: Sequence[Axis]) -> list[Table]:
        """Serves as many of this bundled controller as the axes need, and gives their tables."""
        emulator = _choose("positioner", name, find_emulators(PositionerEmulator))
        size = emulator.max_axes
        return [emulator.start(self, tuple(axes[n : n + size])) for n in range(0, len(axes), size)]

    def receiver(self, name: str) -> Table:
        """Serves this bundled receiver, and gives its table."""
        return _receiver_emulator(name).start(self)

    def bench(
        self, positioner: str | Table | list[Table], receiver: str | Table, ports: int = 1
    ) -> Table:
        """The whole bench file. Each instrument is a bundled emulator's name, or its own table.

        A receiver with one port gets a rotating probe. `ports` is for one given as a table.
        """
        dual = (_receiver_emulator(receiver).ports if isinstance(receiver, str) else ports) == 2
        axes: tuple[Axis, ...] = self._mount_axes if dual else (*self._mount_axes, "probe")
        if isinstance(positioner, str):
            tables = self.positioners(positioner, axes)
            positioner = tables[0] if len(tables) == 1 else tables
        return {
            "simulated": True,
            "positioner": positioner,
            "receiver": self.receiver(receiver) if isinstance(receiver, str) else receiver,
            "mount": self._mount_table(axes),
            "probe": {"polarisation": "dual-port" if dual else "rotating"},
            "range": {
                "distance": self.range.distance_m,
                "probe_gain_dbi": self.range.probe_gain_dbi,
                "cable_loss_db": list(self.range.settings.cable_loss_db or (0.0, 0.0)),
            },
        }

    def close(self) -> None:
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _mount_table(self, axes: Sequence[Axis]) -> Table:
        """The scan keeps real time, so to it the mount is simply that much quicker."""
        settle_s = 0.0 if self.range.settings.instant_mount else _SETTLE_S / self.speedup
        table: Table = {"kind": self.range.mount_kind, "settle": settle_s}
        for name in axes:
            motor = self.range.axes[name]
            table[name] = {
                "speed": min(motor.speed * self.speedup, 1e6),
                "acceleration": min(motor.acceleration * self.speedup**2, 1e9),
            }
        return table


def _receiver_emulator(name: str) -> ReceiverEmulator:
    return _choose("receiver", name, find_emulators(ReceiverEmulator))


def _choose(what: str, name: str, choices: Mapping[str, T]) -> T:
    if name not in choices:
        names = ", ".join(sorted(choices))
        raise InputError(f"There is no emulated {what} called {name!r}. Choose from: {names}.")
    return choices[name]


def _refuse_what_would_be_ignored(settings: SimulatorSettings) -> None:
    keys = [key for key in _FOR_SIM_DRIVERS_ONLY if key in settings.model_fields_set]
    keys += [f"faults.{key}" for key in sorted(settings.faults.model_fields_set - {"zero_shift"})]
    if keys:
        raise InputError(f'{keys[0]} works with the drivers called "sim", and not with emulators.')
