"""Checks a bench piece by piece, and explains each failure."""

import math
from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
from pydantic import BaseModel

from chamber.analysis.pattern import field_of
from chamber.arrays import Floats
from chamber.drivers import Axis, KnowsLimits, LinkError
from chamber.drivers.protocols import Instrument
from chamber.errors import ChamberError
from chamber.scan.driving.rig import Rig
from chamber.scan.planning.plan import make_plan
from chamber.scan.settings.scan_file import Scan
from chamber.units import format_duration, format_frequency

Verdict = Literal["ok", "warning", "failed"]
Outcome = tuple[Verdict, str]

_SWEEPS = 5
_GOOD_SNR_DB = 30.0
_TEST_MOVE_DEG = 5.0
_LINK_ADVICE = (
    " Check that it is switched on, that its address in chamber.toml is right, and that no other "
    "program has it open."
)


class Finding(BaseModel):
    check: str
    verdict: Verdict
    message: str


def examine(rig: Rig, scan: Scan | None, frequencies_hz: Floats, move: bool) -> Iterator[Finding]:
    """Nothing moves unless `move` says so. The source is on for a few sweeps."""
    instruments, answering = rig.instruments, []
    for one in (*instruments.positioners, instruments.receiver):
        finding = _try(instruments.title(one), _identify, rig, one)
        answering.append(finding.verdict == "ok")
        yield finding
    if all(answering[:-1]):
        position = _try("position", _position, rig)
        yield position
        if position.verdict != "failed":
            yield _try("limits", _limits, rig, scan)
            for axis in rig.motion.axes if move else ():
                yield (moved := _try(f"{axis} axis", _move, rig, axis))
                if moved.verdict == "failed":
                    break
    if answering[-1]:
        yield _try("signal", _signal, rig, frequencies_hz)


def _try(check: str, test: Callable[..., Outcome], rig: Rig, *arguments: object) -> Finding:
    try:
        verdict, message = test(rig, *arguments)
    except Exception as error:
        rig.halt()
        verdict, message = "failed", str(error)
        if isinstance(error, LinkError):
            message += _LINK_ADVICE
        elif not isinstance(error, ChamberError):
            message = f"Its driver raised {type(error).__name__}: {error}"
    return Finding(check=check, verdict=verdict, message=message)


def _identify(rig: Rig, instrument: Instrument) -> Outcome:
    return "ok", rig.identify_one(instrument)


def _position(rig: Rig) -> Outcome:
    angles = rig.position()
    if missing := [axis for axis in rig.settings.axes if axis not in angles]:
        return "failed", (
            f"No positioner drives the {missing[0]} axis. Check `axes` in [positioner], `kind` in "
            "[mount] and `polarisation` in [probe]."
        )
    where = ", ".join(f"{axis} {angle:z.2f}°" for axis, angle in angles.items())
    for axis, angle in angles.items():
        settings = rig.settings.mount.axis(axis)
        low, high = settings.limits
        if not low - settings.tolerance <= angle <= high + settings.tolerance:
            return "warning", (
                f"{where}. {axis} is outside its limits of {low:g}° to {high:g}°: "
                f"home it, or check offset and sign in [mount.{axis}]."
            )
    return "ok", where


def _limits(rig: Rig, scan: Scan | None) -> Outcome:
    if scan:
        plan = make_plan(scan, rig.settings, rig.position())
        rig.check_limits(plan.route)
        return "ok", f"The scan stays within them, and takes {format_duration(plan.duration_s)}."
    for positioner in rig.instruments.positioners:
        own = positioner.limits() if isinstance(positioner, KnowsLimits) else {}
        for axis, ends in own.items():
            settings = rig.settings.mount.axis(axis)
            low, high = sorted(settings.from_controller(end) for end in ends)
            if not settings.wraps and (settings.limits[0] < low or settings.limits[1] > high):
                return "warning", (
                    f"The controller keeps {axis} within {low:g}° to {high:g}°, and the bench file "
                    f"allows more. Give those as min and max in [mount.{axis}]."
                )
    limits = {axis: rig.settings.mount.axis(axis).limits for axis in rig.motion.axes}
    return "ok", ", ".join(
        f"{axis} {low:g}° to {high:g}°" if math.isfinite(low) else f"{axis} turns freely"
        for axis, (low, high) in limits.items()
    )


def _move(rig: Rig, axis: Axis) -> Outcome:
    low, high = rig.settings.mount.axis(axis).limits
    start = min(max(rig.position()[axis], low), high)
    target = start + _TEST_MOVE_DEG if high - start >= start - low else start - _TEST_MOVE_DEG
    began = rig.clock.now()
    reached = rig.move_to({axis: min(max(target, low), high)})[axis]
    took_s = rig.clock.now() - began
    rig.move_to({axis: start})
    return "ok", f"It went from {start:z.2f}° to {reached:z.2f}° in {took_s:.1f} s, and back."


def _signal(rig: Rig, frequencies_hz: Floats) -> Outcome:
    setup = rig.configure(frequencies_hz)
    sweeps = np.array([rig.sweep() for _ in range(_SWEEPS)])
    rig.source_off()
    fields = field_of(sweeps)
    signal = (abs(fields.mean(axis=0)) ** 2).sum(axis=-1)
    noise = fields.var(axis=0, ddof=1).sum(axis=-1)
    weakest = int(signal.argmin())
    unit, shift_db = ("dBm", 30) if setup.unit == "watt" else ("dB", 0)
    level_db = 10 * math.log10(max(signal[weakest], 1e-30)) + shift_db
    snr_db = 10 * math.log10(max(signal[weakest], 1e-30) / max(noise[weakest], 1e-30))
    message = f"{level_db:.1f} {unit} at {format_frequency(setup.frequencies_hz[weakest])}"
    if len(frequencies_hz) > 1:
        message += ", where it is weakest"
    if snr_db < _GOOD_SNR_DB:
        return "warning", (
            f"{message}, only {snr_db:z.0f} dB above the noise. The antenna may have a null here. "
            "If not, check the cables, raise the power or narrow the bandwidth."
        )
    return "ok", message + (f", {snr_db:.0f} dB above the noise" if snr_db < 150 else "")
