"""A spectrum analyser, read by its trace: a marker can be off, adrift or in noise mode."""

import re
from typing import Literal

from pydantic import Field

from chamber.arrays import Floats
from chamber.drivers import Context, Duration, Frequency, InstrumentError
from chamber_plugins.receiving.readings import PowerDbm, not_a_reading
from chamber_plugins.scalar.receiver import ScalarReceiver, ScalarSettings, watts

# For each make: its pattern in *IDN?, the header of the trace's mode, and its detector of power.
_DIALECTS = {
    "keysight": ("Agilent|Keysight", "TRAC:TYPE", {"AVER:TYPE": "RMS", "DET": "AVER"}),
    "rohde-schwarz": ("Rohde", "DISP:TRAC:MODE", {"DET": "RMS"}),
}
# Outside these lie the marks for no reading: 9.91E37, and -999 on some makes.
_LOWEST_DBM, _HIGHEST_DBM = -300.0, 100.0
_SWEEP_TIME_MARGIN = 4


class SpectrumAnalyserSettings(ScalarSettings):
    dialect: Literal["keysight", "rohde-schwarz"] | None = None
    """By default it is recognised from the analyser's identity."""
    resolution_bandwidth: Frequency = 100e3
    """In zero span it must be several times the source's error in frequency."""
    span: Frequency | None = None
    """Takes the peak within this span, for a source that wanders. By default, zero span."""
    dwell: Duration = Field(default=0.01, gt=0, le=3600)
    """The time over which power is averaged in zero span."""
    reference_level_dbm: PowerDbm | None = None
    """By default the analyser's own setting is kept."""


class SpectrumAnalyser(ScalarReceiver):
    frequency_header = "FREQ:CENT"

    def __init__(self, settings: SpectrumAnalyserSettings, context: Context) -> None:
        super().__init__(settings, context)
        self._settings = settings
        self._points = 0

    def prepare(self, frequencies_hz: Floats) -> dict[str, str | float]:
        scpi, settings = self.scpi, self._settings
        _, trace_mode, power_detector = _DIALECTS[settings.dialect or self._recognise()]
        scpi.set(trace_mode, "WRIT")
        scpi.set("UNIT:POW", "DBM")
        scpi.send("FORM ASC")
        # A power detector would average a swept tone with the noise beside it.
        for header, word in ({"DET": "POS"} if settings.span else power_detector).items():
            scpi.set(header, word)
        scpi.send(f"FREQ:CENT {frequencies_hz[0]:.15g}")
        span_hz = scpi.set_number("FREQ:SPAN", settings.span or 0.0)
        if abs(span_hz - (settings.span or 0.0)) > 0.05 * span_hz:
            raise InstrumentError(f"{scpi.name} took a span of {span_hz:g} Hz, and not `span`.")
        bandwidth_hz = scpi.set_bandwidth("BAND:RES", settings.resolution_bandwidth)
        level_dbm = scpi.set_power("DISP:WIND:TRAC:Y:RLEV", settings.reference_level_dbm)
        if settings.span:
            scpi.set("SWE:TIME:AUTO", "ON")
        self.reading_s = scpi.set_number("SWE:TIME", None if settings.span else settings.dwell)
        self._points = int(scpi.number("SWE:POIN?"))
        return {
            "resolution_bandwidth_hz": bandwidth_hz,
            "span_hz": span_hz,
            "reference_level_dbm": level_dbm,
        }

    def read_watts(self) -> float:
        self.scpi.complete("INIT", _SWEEP_TIME_MARGIN * self.reading_s)
        levels_dbm = self.scpi.numbers("TRAC? TRACE1", self._points)
        plausible = (levels_dbm > _LOWEST_DBM) & (levels_dbm < _HIGHEST_DBM)
        if not plausible.all():
            raise not_a_reading(self.scpi.name, levels_dbm[~plausible][0])
        powers_w = watts(levels_dbm)
        return float(powers_w.max() if self._settings.span else powers_w.mean())

    def _recognise(self) -> str:
        for name, (pattern, _, _) in _DIALECTS.items():
            if re.match(pattern, self.scpi.identity, re.IGNORECASE):
                return name
        raise InstrumentError(
            f'{self.scpi.name} calls itself "{self.scpi.identity}", which is no make that is known '
            f"here. If it speaks like one, set `dialect` to one of: {', '.join(_DIALECTS)}."
        )
