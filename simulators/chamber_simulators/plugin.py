"""Offers the drivers called "sim", the [simulator] table and the bench of emulators."""

import contextlib
from collections.abc import Iterator
from typing import Any

from chamber.drivers import (
    Context,
    Driver,
    EmulatedBench,
    Positioner,
    Receiver,
    Settings,
    Simulator,
    hookimpl,
)
from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import (
    PositionerEmulator,
    ReceiverEmulator,
    Table,
    find_emulators,
)
from chamber_simulators.positioner import SimPositioner, SimPositionerSettings
from chamber_simulators.receiver import SimReceiver
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import DEFAULT_MOUNT, MOUNT_AXES, VirtualRange


class SimReceiverSettings(Settings):
    """It has none of its own: they are in [simulator]."""


@hookimpl
def chamber_positioners() -> list[Driver[Any, Positioner]]:
    summary = "Simulated mount, set up by [simulator]"
    return [Driver("sim", summary, SimPositionerSettings, _positioner, simulated=True)]


@hookimpl
def chamber_receivers() -> list[Driver[Any, Receiver]]:
    summary = "Simulated receiver and antenna, set up by [simulator]"
    return [Driver("sim", summary, SimReceiverSettings, _receiver, simulated=True)]


@hookimpl
def chamber_simulators() -> list[Simulator]:
    return [Simulator(SimulatorSettings, _emulator_names, _serve)]


def _emulator_names() -> dict[str, list[str]]:
    return {
        "positioner": sorted(find_emulators(PositionerEmulator)),
        "receiver": sorted(find_emulators(ReceiverEmulator)),
    }


@contextlib.contextmanager
def _serve(bench: EmulatedBench, settings: SimulatorSettings) -> Iterator[Table]:
    with Rack(settings, mount=bench.mount, terminals=bench.terminals) as rack:
        yield rack.bench(bench.positioner, bench.receiver)


def _positioner(settings: SimPositionerSettings, context: Context) -> SimPositioner:
    virtual_range = _shared_range(context)
    axes = MOUNT_AXES[virtual_range.mount_kind]
    if _polarisation(context) == "rotating":
        axes += ("probe",)
    return SimPositioner(virtual_range, settings.axes or axes)


def _receiver(settings: SimReceiverSettings, context: Context) -> SimReceiver:
    ports = 2 if _polarisation(context) == "dual-port" else 1
    return SimReceiver(_shared_range(context), ports, context.ask)


def _polarisation(context: Context) -> str:
    return getattr(context.bench.get("probe"), "polarisation", "dual-port")


def _shared_range(context: Context) -> VirtualRange:
    if "virtual_range" not in context.shared:
        context.shared["virtual_range"] = VirtualRange(
            context.bench.get("simulator") or SimulatorSettings(),
            context.clock,
            getattr(context.bench.get("mount"), "kind", DEFAULT_MOUNT),
            context.bench,
        )
    virtual_range: VirtualRange = context.shared["virtual_range"]
    return virtual_range
