"""A whole bench of emulators, and the bench file that drives it."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import TypeVar

from chamber.drivers import EmulatedBench, RealClock
from chamber.errors import InputError
from chamber_simulators.emulators.registry import (
    PositionerEmulator,
    ReceiverEmulator,
    Site,
    Table,
    find_emulators,
)
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import MOUNT_AXES, VirtualRange

REFERENCE_SETTLE_S = 0.2
_FOR_SIM_DRIVERS_ONLY = ("phase", "operator", "journal")

T = TypeVar("T")


def emulator_names() -> dict[str, list[str]]:
    return {
        "positioner": sorted(find_emulators(PositionerEmulator)),
        "receiver": sorted(find_emulators(ReceiverEmulator)),
    }


@contextlib.contextmanager
def serve_bench(bench: EmulatedBench, settings: SimulatorSettings) -> Iterator[Table]:
    positioner = _choose("positioner", bench.positioner, find_emulators(PositionerEmulator))
    receiver = _choose("receiver", bench.receiver, find_emulators(ReceiverEmulator))
    axes = _choose("mount", bench.mount, MOUNT_AXES)
    if receiver.ports == 1:
        axes += ("probe",)
    _refuse_what_would_be_ignored(settings)

    speedup = settings.speedup or 1.0
    virtual_range = VirtualRange(settings, RealClock(speedup), bench.mount)
    with Site(virtual_range, bench.terminals) as site:
        positioners = [
            positioner.start(site, axes[first : first + positioner.max_axes])
            for first in range(0, len(axes), positioner.max_axes)
        ]
        # The scan keeps real time, so to it the mount is simply that much quicker.
        mount: Table = {"kind": bench.mount, "settle": REFERENCE_SETTLE_S / speedup}
        for name in axes:
            motor = virtual_range.axes[name]
            mount[name] = {
                "speed": min(motor.speed * speedup, 1e6),
                "acceleration": min(motor.acceleration * speedup**2, 1e9),
            }
        yield {
            "simulated": True,
            "positioner": positioners[0] if len(positioners) == 1 else positioners,
            "receiver": receiver.start(site),
            "mount": mount,
            "probe": {"polarisation": "dual-port" if receiver.ports == 2 else "rotating"},
            "range": {
                "distance": virtual_range.distance_m,
                "probe_gain_dbi": virtual_range.probe_gain_dbi,
                "cable_loss_db": list(settings.cable_loss_db or (0.0, 0.0)),
            },
        }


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
