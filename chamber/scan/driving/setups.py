"""Checks and compares what a receiver says that it is set to."""

from collections.abc import Mapping

import numpy as np

from chamber.arrays import Floats
from chamber.drivers import InstrumentError, SweepSetup
from chamber.errors import InputError
from chamber.scan.settings.bench import BenchSettings
from chamber.units import format_frequency

# An instrument rounds a frequency to its own steps. One further off than this was out of range.
_ROUNDING = 1e-3


def check_setup(setup: SweepSetup, asked_hz: Floats, bench: BenchSettings) -> None:
    given_hz = np.asarray(setup.frequencies_hz)
    if given_hz.shape != asked_hz.shape:
        raise InstrumentError(
            f"The receiver was asked for {len(asked_hz)} frequencies, and set {given_hz.size}."
        )
    if (wrong := ~(abs(given_hz / asked_hz - 1) < _ROUNDING)).any():
        raise InputError(
            f"The receiver cannot measure at {format_frequency(asked_hz[wrong][0])}: "
            f"it chose {format_frequency(given_hz[wrong][0])}."
        )
    if (merged := np.diff(given_hz) <= 0).any():
        raise InputError(
            f"The receiver's steps are too coarse: near {format_frequency(asked_hz[1:][merged][0])}"
            " it set two of the frequencies to one. Space them further apart."
        )
    polarisation = bench.probe.polarisation
    if polarisation == "dual-port" and setup.ports != 2:
        raise InputError(
            "The receiver reads one port of the probe, and the bench file expects two. "
            'In [probe], set polarisation to "rotating", "two-pass" or "single".'
        )
    if polarisation != "dual-port" and setup.ports != 1:
        raise InputError(
            "The receiver reads two ports of the probe, and [probe] polarisation is "
            f'"{polarisation}". Make that "dual-port", or give the receiver one port.'
        )


def shape_changes(then: SweepSetup, now: SweepSetup) -> list[str]:
    """Changes after which the two setups' sweeps cannot belong to one run."""
    changes = describe_changes(
        *({"ports": one.ports, "phase": one.phase, "unit": one.unit} for one in (then, now))
    )
    if not np.allclose(then.frequencies_hz, now.frequencies_hz, rtol=1e-9, atol=0):
        changes.append("its frequencies are not the same")
    return changes


def setup_changes(then: SweepSetup, now: SweepSetup) -> list[str]:
    return shape_changes(then, now) + describe_changes(then.settings, now.settings)


def describe_changes(then: Mapping[str, object], now: Mapping[str, object]) -> list[str]:
    return [
        f"{key} was {then.get(key, 'not set')} and is {now.get(key, 'not set')}"
        for key in {**then, **now}
        if then.get(key) != now.get(key)
    ]
