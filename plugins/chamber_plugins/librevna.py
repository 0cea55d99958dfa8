"""LibreVNA, through the SCPI server of its PC program."""

import re
from contextlib import suppress
from typing import Literal

import numpy as np
from pydantic import Field

from chamber.arrays import Complexes, Floats, Values
from chamber.drivers import (
    BadReadingError,
    Context,
    Driver,
    Frequency,
    InstrumentError,
    LinkError,
    SweepSetup,
    VisaSettings,
    hookimpl,
)
from chamber_plugins.receiving.readings import (
    Averages,
    PowerDbm,
    checked_ratios,
    checked_reflection,
    configured,
    mean_of,
    parse_numbers,
    uncalibrated_reflection,
)
from chamber_plugins.receiving.scpi import Scpi
from chamber_plugins.receiving.stretches import Stretch, check_tuned, even_stretches

# Before this, *OPC did not wait, and a sweep could be called finished before it had begun.
_OLDEST_VERSION = (1, 6)
_MOST_POINTS = 4501
_POINT_OVERHEAD_S = 0.0002
_SWEEP_TIME_MARGIN = 8
_NO_DEVICE = "Not connected"


class LibreVnaSettings(VisaSettings):
    address: str = Field(default="TCPIP::127.0.0.1::19542::SOCKET", min_length=1)
    """The LibreVNA program's server."""
    parameters: tuple[Literal["S21", "S12"]] = ("S21",)
    """The path through the range."""
    reflection: Literal["S11", "S22"] | None = None
    """The antenna's reflection, if the analyser is calibrated at its port."""
    power_dbm: PowerDbm | None = None
    """The source's power. By default the program's own setting is kept."""
    if_bandwidth: Frequency | None = None
    """By default the program's own setting is kept."""
    averages: Averages = 1
    """Sweeps for each sample."""


class LibreVna:
    def __init__(self, settings: LibreVnaSettings, context: Context) -> None:
        self._settings = settings
        self._scpi = Scpi(settings, context.clock, error_queue=False)
        self._stretches: list[Stretch] | None = None
        self._tuned: Stretch | None = None
        self._point_s = 0.0
        self._source_on = False

    def open(self) -> None:
        scpi = self._scpi
        self._stretches = None
        scpi.open()
        version = re.fullmatch(r"LibreVNA,LibreVNA-GUI,.*,v?(\d+)\.(\d+).*", scpi.identity)
        if not version or (int(version[1]), int(version[2])) < _OLDEST_VERSION:
            scpi.link.close()
            raise InstrumentError(
                f'{scpi.name} calls itself "{scpi.identity}". This needs the LibreVNA program, '
                "1.6.0 or later: earlier ones can pass off an old sweep as a new one."
            )
        if scpi.text("DEV:CONN?") == _NO_DEVICE:
            scpi.accepts("DEV:CONN")
            self._require_device()
            scpi.open()

    def close(self) -> None:
        if self._source_on:
            with suppress(InstrumentError):
                self.stop()
        self._scpi.link.close()

    def identify(self) -> str:
        return self._scpi.identity

    def configure(self, frequencies_hz: Floats) -> SweepSetup:
        scpi, settings = self._scpi, self._settings
        self._stretches = self._tuned = None
        # Any change of a setting starts a sweep.
        self._source_on = True
        scpi.set("DEV:MODE", "VNA")
        scpi.set("VNA:SWEEP", "FREQUENCY")
        scpi.set("VNA:SWEEPTYPE", "LIN")
        scpi.set("VNA:ACQ:AVG", "1")
        scpi.set("VNA:ACQ:SINGLE", "TRUE")
        power_dbm = scpi.set_power("VNA:STIM:LVL", settings.power_dbm)
        bandwidth_hz = scpi.set_bandwidth("VNA:ACQ:IFBW", settings.if_bandwidth)
        for parameter in filter(None, (*settings.parameters, settings.reflection)):
            self._add_trace(parameter)
        stretches = even_stretches(np.round(frequencies_hz), _MOST_POINTS)
        for stretch in stretches:
            self._tune(_sweepable(stretch))
        calibration = scpi.text("VNA:CAL:ACTIVE?")
        corrected = calibration.upper() != "NONE"
        if settings.reflection and not corrected:
            raise uncalibrated_reflection(scpi.name)

        self._stretches = stretches
        # It drives each of its two ports in turn.
        self._point_s = 2 * (1 / bandwidth_hz + _POINT_OVERHEAD_S)
        return SweepSetup(
            frequencies_hz=np.floor(np.concatenate([s.frequencies_hz for s in stretches])),
            sweep_time_s=self._point_s * len(frequencies_hz) * settings.averages,
            settings={
                "parameters": settings.parameters[0],
                "power_dbm": power_dbm,
                "if_bandwidth_hz": bandwidth_hz,
                "correction": "on" if corrected else "off",
            },
        )

    def sweep(self) -> Values:
        return self._measure(self._settings.parameters[0])[:, None]

    def reflection(self) -> Complexes | None:
        if not self._settings.reflection:
            return None
        return checked_reflection(self._scpi.name, self._measure(self._settings.reflection))

    def stop(self) -> None:
        self._stretches = None
        self._scpi.switch_off(["VNA:ACQ:STOP"], "VNA:ACQ:RUN?", "FALSE")
        self._source_on = False

    def _require_device(self) -> None:
        if self._scpi.text("DEV:CONN?") == _NO_DEVICE:
            raise LinkError(
                f"The LibreVNA program at {self._scpi.name} answers, but has no device. "
                "Check the USB cable."
            )

    def _add_trace(self, parameter: str) -> None:
        """One of our own, because the user's may be paused, holding a maximum or doing maths."""
        name = _trace_name(parameter)
        if name not in self._scpi.text("VNA:TRAC:LIST?").split(","):
            self._scpi.send(f"VNA:TRAC:NEW {name}")
        self._scpi.send(f"VNA:TRAC:PARAM {name} {parameter}")
        self._scpi.expect(f"VNA:TRAC:PARAM? {name}", parameter)
        self._scpi.send(f"VNA:TRAC:RESUME {name}")

    def _tune(self, stretch: Stretch) -> None:
        if stretch == self._tuned:
            return
        scpi, self._tuned = self._scpi, None
        scpi.send(f"VNA:FREQ:START {stretch.start_hz:.0f}")
        stop_hz = scpi.set_number("VNA:FREQ:STOP", stretch.stop_hz)
        tuned_hz = np.array([scpi.number("VNA:FREQ:START?"), stop_hz])
        check_tuned(scpi.name, np.array([stretch.start_hz, stretch.stop_hz]), tuned_hz)
        scpi.set("VNA:ACQ:POINTS", str(stretch.points))
        self._tuned = stretch

    def _measure(self, parameter: str) -> Values:
        stretches = configured(self._stretches)
        return np.concatenate([self._measure_stretch(each, parameter) for each in stretches])

    def _measure_stretch(self, stretch: Stretch, parameter: str) -> Values:
        swept = _sweepable(stretch)
        self._tune(swept)
        values = mean_of(self._settings.averages, lambda: self._acquire(swept, parameter))
        return values[-stretch.points :]

    def _acquire(self, stretch: Stretch, parameter: str) -> Complexes:
        scpi = self._scpi
        # A trigger leaves a running sweep as it is, and that may have begun before the last move.
        scpi.link.write("VNA:ACQ:STOP")
        scpi.complete("VNA:ACQ:SINGLE TRUE", _SWEEP_TIME_MARGIN * self._point_s * stretch.points)
        if scpi.text("VNA:ACQ:FIN?") != "TRUE":
            self._require_device()
            raise BadReadingError(f"{scpi.name} stopped before the end of its sweep.")
        reply = scpi.link.query(f"VNA:TRAC:DATA? {_trace_name(parameter)}")
        words = reply.replace("[", "").replace("]", "").split(",")
        x, real, imaginary = parse_numbers(scpi.name, words, 3 * stretch.points).reshape(-1, 3).T
        # Its six digits are enough to check the frequencies by, and too few to take them from.
        if not np.allclose(x, stretch.frequencies_hz, rtol=1e-5):
            raise BadReadingError(f"{scpi.name} sent a trace of other frequencies.")
        return checked_ratios(scpi.name, real, imaginary)


def _trace_name(parameter: str) -> str:
    return f"CHAMBER_{parameter}"


def _sweepable(stretch: Stretch) -> Stretch:
    """A sweep has two points at least, and with no span its trace is one of time."""
    return stretch if stretch.points > 1 else Stretch(stretch.stop_hz - 1, stretch.stop_hz, 2)


@hookimpl
def chamber_receivers() -> list[Driver[LibreVnaSettings, LibreVna]]:
    return [Driver("librevna", "LibreVNA, through its PC program", LibreVnaSettings, LibreVna)]
