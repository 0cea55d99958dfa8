"""Spectrum analysers and a power meter, and the signal generator that feeds the antenna."""

import math
from functools import partial

import numpy as np

from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import ReceiverEmulator, Table
from chamber_simulators.emulators.scpi_device import ScpiDevice
from chamber_simulators.emulators.scpi_grammar import Call, ScpiError, one_of, within
from chamber_simulators.virtual_range import VirtualRange

_NOISE_FLOOR_W = 1e-18
_in_range = within(9e3, 26.5e9)


class SignalGenerator(ScpiDevice):
    """Its output stays on when the client leaves, and a new frequency takes time to settle."""

    identity = "Agilent Technologies, E8257D, EMULATED, C.06.10"

    def __init__(self, virtual_range: VirtualRange) -> None:
        super().__init__(virtual_range)
        self.frequency_hz = self.settled_hz = 1e9
        self.power_dbm = -130.0
        self.output, self.modulated = False, True
        self.frequency_mode = self.power_mode = "LIST"
        self.setting("[SOURce:]FREQuency:MODE", "frequency_mode", one_of("CW", "FIXed", "LIST"))
        self.setting("[SOURce:]POWer:MODE", "power_mode", one_of("FIXed", "LIST"))
        self.setting("[SOURce:]FREQuency[:CW]", "frequency_hz", within(1e5, 40e9))
        self.setting("[SOURce:]POWer[:LEVel]", "power_dbm", within(-130.0, 20.0))
        self.setting("OUTPut[:STATe]", "output", Call.boolean)
        self.setting("OUTPut:MODulation[:STATe]", "modulated", Call.boolean)

    def changed(self, name: str) -> None:
        if name == "frequency_hz":
            seconds = self.range.settings.sweep_time / 20
            self.begin(seconds, lambda: setattr(self, "settled_hz", self.frequency_hz))

    def power_w(self) -> float:
        """The modulation that it was left with is a pulse, on for half the time."""
        if "LIST" in (self.frequency_mode, self.power_mode):
            return 0.0  # It is somewhere in its last user's list.
        return self.output * 1e-3 * math.pow(10, self.power_dbm / 10) / (1 + self.modulated)


class _PowerReceiver(ScpiDevice):
    def __init__(self, virtual_range: VirtualRange, generator: SignalGenerator | None) -> None:
        super().__init__(virtual_range)
        self.generator = generator
        self.frequency_hz = 1e9
        self.continuous = True
        self.trigger_source = "EXT"
        self.setting("INITiate:CONTinuous", "continuous", Call.boolean)
        self.setting(
            "TRIGger[:SEQuence]:SOURce",
            "trigger_source",
            one_of("IMMediate", "BUS", "HOLD", "EXTernal"),
        )
        self.on("INITiate[:IMMediate]", self._initiate)
        self.on("ABORt", lambda _: self.abort())

    def tone(self) -> tuple[float, float]:
        """Its frequency and received power. With no generator, the antenna transmits by itself."""
        if self.generator:
            frequency_hz, fed_w = self.generator.settled_hz, self.generator.power_w()
        else:
            frequency_hz, fed_w = self.frequency_hz, self.range.fed_power_w()
        s21 = self.range.transmission(np.array([frequency_hz]))[0, 0]
        return frequency_hz, float(abs(s21) ** 2 * fed_w)

    def start_measuring(self) -> None:
        raise NotImplementedError

    def _initiate(self, _: Call) -> None:
        if self.continuous or self.busy:
            raise ScpiError(-213)
        if self.trigger_source == "IMM":
            self.start_measuring()
        else:
            self.begin(math.inf, lambda: None)


class SpectrumAnalyser(_PowerReceiver):
    """An R&S model, left in max hold with its levels in dBµV."""

    identity = "Rohde&Schwarz,FSV-30,EMULATED,3.40"
    trace_mode_form = "DISPlay[:WINDow]:TRACe:MODE"
    detectors = ("POSitive", "SAMPle", "AVERage", "RMS")

    def __init__(self, virtual_range: VirtualRange, generator: SignalGenerator | None) -> None:
        super().__init__(virtual_range, generator)
        self.span_hz, self.bandwidth_hz, self.sweep_time_s = 1e9, 3e6, 0.1
        self.points = 101
        self.reference_level = 0.0
        self.automatic_time = True
        self.tuning_error_hz = 0.0
        self.unit, self.detector, self.trace_mode, self.format = "DBUV", "POS", "MAXH", "REAL"
        self.levels_dbm = np.full(self.points, -999.0)
        self.setting("[SENSe:]FREQuency:CENTer", "frequency_hz", _in_range)
        self.setting("[SENSe:]FREQuency:SPAN", "span_hz", within(0.0, 26.5e9))
        self.setting("[SENSe:]BANDwidth[:RESolution]", "bandwidth_hz", within(1.0, 8e6))
        self.setting("[SENSe:]SWEep:TIME", "sweep_time_s", within(1e-6, 4000.0))
        self.setting("[SENSe:]SWEep:TIME:AUTO", "automatic_time", Call.boolean)
        self.on("[SENSe:]SWEep:POINts?", lambda _: str(self.points))
        self.setting("[SENSe:]DETector", "detector", one_of(*self.detectors))
        self.setting("DISPlay:WINDow:TRACe:Y:RLEVel", "reference_level", within(-130.0, 30.0))
        self.setting("UNIT:POWer", "unit", one_of("DBM", "DBUV"))
        self.setting("FORMat[:DATA]", "format", one_of("ASCii", "REAL"))
        self.setting(self.trace_mode_form, "trace_mode", one_of("WRITe", "MAXHold"))
        self.on("TRACe[:DATA]?", self._trace)

    def start_measuring(self) -> None:
        tone_hz, power_w = self.tone()
        swept_hz = self.frequency_hz + self.span_hz * np.linspace(-0.5, 0.5, self.points)
        # Each point shows the most that the filter passed on its way across that point's share.
        share_hz = self.span_hz / (self.points - 1)
        off_hz = np.maximum(abs(swept_hz + self.tuning_error_hz - tone_hz) - share_hz / 2, 0)
        passed = 0.5 ** np.minimum((2 * off_hz / self.bandwidth_hz) ** 2, 200)
        levels_dbm = 10 * np.log10(power_w * passed + _NOISE_FLOOR_W) + 30
        if self.trace_mode == "MAXH":
            levels_dbm = np.maximum(levels_dbm, self.levels_dbm)
        self.begin(self.sweep_time_s, lambda: setattr(self, "levels_dbm", levels_dbm))

    def _trace(self, call: Call) -> str | bytes:
        call.keyword("TRACE1")
        levels = self.levels_dbm + (106.99 if self.unit == "DBUV" else 0)
        if self.format == "ASC":
            return ",".join(f"{level:.5E}" for level in levels.tolist())
        return b"#6%06d%b" % (4 * len(levels), levels.astype(">f4").tobytes())


class XSeries(SpectrumAnalyser):
    identity = "Keysight Technologies,N9020B,EMULATED,A.25.05"
    trace_mode_form = "TRACe:TYPE"
    detectors = ("POSitive", "SAMPle", "AVERage", "NORMal")

    def __init__(self, virtual_range: VirtualRange, generator: SignalGenerator | None) -> None:
        super().__init__(virtual_range, generator)
        self.average_type = "LOG"
        self.setting("[SENSe:]AVERage:TYPE", "average_type", one_of("LOG", "RMS", "SCALar"))


class PowerMeter(_PowerReceiver):
    """Broadband: its frequency picks a correction, and tunes nothing."""

    identity = "Agilent Technologies,N1911A,EMULATED,A1.05.04"

    def __init__(self, virtual_range: VirtualRange, generator: SignalGenerator | None) -> None:
        super().__init__(virtual_range, generator)
        self.unit = "DBM"
        self.settles = False
        self.zero_error_w = 0.0
        self.overload_w = 0.1
        self.reading_w: float | None = None
        self.setting("SENSe:FREQuency", "frequency_hz", _in_range)
        self.setting("UNIT:POWer", "unit", one_of("DBM", "W"))
        self.setting("TRIGger[:SEQuence]:DELay:AUTO", "settles", Call.boolean)
        self.on("FETCh?", self._fetch)

    def changed(self, name: str) -> None:
        self.reading_w = None

    def start_measuring(self) -> None:
        tone_hz, power_w = self.tone()
        reading_w = power_w * (self.frequency_hz / tone_hz) ** 0.1 + self.zero_error_w
        if not self.settles and self.reading_w is not None:
            reading_w = (reading_w + self.reading_w) / 2
        self.begin(self.range.settings.sweep_time, lambda: setattr(self, "reading_w", reading_w))

    def _fetch(self, _: Call) -> str:
        if self.reading_w is None:
            raise ScpiError(-230)
        if self.reading_w > self.overload_w:
            self.report(-231)
        reading_w = min(self.reading_w, self.overload_w)
        if self.unit == "W":
            return f"{reading_w:+.8E}"
        if reading_w <= 0:
            raise ScpiError(-231)
        return f"{10 * math.log10(reading_w) + 30:+.8E}"


def _start(driver: str, model: type[SpectrumAnalyser | PowerMeter], rack: Rack) -> Table:
    active = rack.range.settings.transmit_power_dbm is not None
    generator = None if active else SignalGenerator(rack.range)
    table: Table = {
        "driver": driver,
        "address": rack.serve(model(rack.range, generator)).visa,
    }
    if generator:
        table["generator"] = {"address": rack.serve(generator).visa, "power_dbm": 0.0}
    return table


EMULATORS = [
    ReceiverEmulator("fsv", partial(_start, "spectrum-analyser", SpectrumAnalyser), ports=1),
    ReceiverEmulator("x-series", partial(_start, "spectrum-analyser", XSeries), ports=1),
    ReceiverEmulator("power-meter", partial(_start, "power-meter", PowerMeter), ports=1),
]
