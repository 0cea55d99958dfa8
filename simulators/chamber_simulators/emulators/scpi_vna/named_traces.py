"""The Keysight PNA and the R&S ZNB, whose traces have names."""

from collections.abc import Callable
from typing import Any

from chamber_simulators.emulators.scpi_device import NOT_A_NUMBER
from chamber_simulators.emulators.scpi_grammar import Call, ScpiError, one_of
from chamber_simulators.emulators.scpi_vna.analyser import (
    HIGHEST_HZ,
    LOWEST_HZ,
    Analyser,
    Segment,
    in_range,
    power_level,
    s_parameter,
)
from chamber_simulators.virtual_range import VirtualRange


class _NamedTraces(Analyser):
    quote: str
    new_segments_are_on: bool

    def __init__(self, virtual_range: VirtualRange, first_trace: str) -> None:
        super().__init__(virtual_range)
        self.traces = {first_trace: "S11"}
        self.selected = first_trace
        self.segment_power = self.segment_bandwidth = True
        self.on("CALCulate@:PARameter:SELect", self._select)
        self.on("CALCulate@:PARameter:SELect?", lambda _: self.quoted(self.selected))
        self.on("CALCulate@:PARameter:DELete", self._delete)
        self.on("CALCulate@:DATA?", self._data)
        self.on("FORMat[:DATA]", self._set_format)
        self.on("FORMat[:DATA]?", lambda _: f"REAL,{self.bits}" if self.bits else "ASC,0")
        self.on("SENSe@:SWEep:TIME?", lambda _: self.show(self.sweep_time_s()))
        self.on("SENSe@:SEGMent:DELete:ALL", lambda _: self.segments.clear())
        self.on("SENSe@:SEGMent#:ADD", self._add_segment)
        self.on("SENSe@:SEGMent:COUNt?", lambda _: str(len(self.segments)))
        self._segment_setting(":FREQuency:STARt", "start_hz", in_range)
        self._segment_setting(":FREQuency:STOP", "stop_hz", in_range)
        self._segment_setting(":SWEep:POINts", "points", self._point_count)
        self._segment_setting("[:STATe]", "on", Call.boolean)
        self.setting("SENSe@:SEGMent:POWer[:LEVel]:CONTrol", "segment_power", Call.boolean)
        self.setting(
            "SENSe@:SEGMent:BWIDth[:RESolution]:CONTrol", "segment_bandwidth", Call.boolean
        )
        self.setting(
            "TRIGger#[:SEQuence]:SOURce",
            "trigger_source",
            one_of("IMMediate", "EXTernal", "MANual"),
        )

    def quoted(self, text: str) -> str:
        return f"{self.quote}{text}{self.quote}"

    def catalogue(self, _: Call) -> str:
        return self.quoted(",".join(f"{name},{what}" for name, what in self.traces.items()))

    def sweep_when_triggered(self) -> None:
        if self.trigger_source == "IMM":
            self.start_sweep()
        else:
            self.begin(float("inf"), lambda: None)

    def _known_trace(self, call: Call) -> str:
        if call.text() not in self.traces:
            raise ScpiError(-224)
        return call.text()

    def _select(self, call: Call) -> None:
        self.selected = self._known_trace(call)

    def _delete(self, call: Call) -> None:
        del self.traces[self._known_trace(call)]

    def _data(self, call: Call) -> str | bytes:
        call.keyword("SDATa")
        if self.selected not in self.traces:
            raise ScpiError(-221)
        return self.trace(self.traces[self.selected])

    def _set_format(self, call: Call) -> None:
        if call.keyword("ASCii", "REAL") == "ASC":
            self.bits = 0
        else:
            self.bits = 64 if call.arguments[1:] == ["64"] else 32

    def _add_segment(self, call: Call) -> None:
        if not 1 <= call.suffix <= len(self.segments) + 1:
            raise ScpiError(-114)
        segment = Segment(LOWEST_HZ, HIGHEST_HZ, 21, self.new_segments_are_on)
        self.segments.insert(call.suffix - 1, segment)

    def _segment_setting(self, form: str, name: str, parse: Callable[[Call], Any]) -> None:
        def change(call: Call) -> None:
            if not 1 <= call.suffix <= len(self.segments):
                raise ScpiError(-114)
            setattr(self.segments[call.suffix - 1], name, parse(call))

        self.on(f"SENSe@:SEGMent#{form}", change)


class Pna(_NamedTraces):
    identity = "Keysight Technologies,N5227B,EMULATED,A.13.95.09"
    quote = '"'
    new_segments_are_on = False

    def __init__(self, virtual_range: VirtualRange) -> None:
        super().__init__(virtual_range, "CH1_S11_1")
        self.sweep_mode, self.average_mode = "CONT", "SWE"
        self.groups = 1
        self.other_ports_dbm = dict.fromkeys((2, 3, 4), -20.0)
        """Its ports' levels were left uncoupled."""
        self.on("SOURce@:POWer#[:LEVel]", self._set_power)
        self.on("SOURce@:POWer#[:LEVel]?", self._power)
        self.on("CALCulate@:PARameter[:DEFine]:EXTended", self._define)
        self.on("CALCulate@:PARameter:CATalog:EXTended?", self.catalogue)
        self.on("SENSe@:X[:VALues]?", lambda _: self.numbers(self.frequencies_hz()))
        self.setting(
            "SENSe@:SWEep:MODE", "sweep_mode", one_of("HOLD", "CONTinuous", "GROups", "SINGle")
        )
        self.on("SENSe@:SWEep:MODE?", self._sweep_mode)
        self.on("SENSe@:SWEep:TIME", lambda call: None)
        self.setting("SENSe@:SWEep:GROups:COUNt", "groups", self._point_count)
        self.setting("SENSe@:AVERage:MODE", "average_mode", one_of("POINt", "SWEep"))
        self.on("ABORt", lambda _: self.abort())
        self.on("SYSTem:ACTive:CHANnel?", lambda _: str(self.channel))
        self.on("SYSTem:CAPability:HARDware:PORTs:COUNt?", lambda _: "4")
        self.on("DISPlay:WINDow:CATalog?", lambda _: self.quoted("1"))
        self.on("DISPlay:WINDow:TRACe#:FEED", self._select)

    def changed(self, name: str) -> None:
        super().changed(name)
        if name == "sweep_mode":
            self.abort()
            if self.sweep_mode in ("SING", "GRO"):
                self.sweep_when_triggered()

    def _set_power(self, call: Call) -> None:
        if call.suffix == 1:
            self.power_dbm = power_level(call)
        else:
            self.other_ports_dbm[call.suffix] = power_level(call)

    def _power(self, call: Call) -> str:
        return self.show(self.other_ports_dbm.get(call.suffix, self.power_dbm))

    def _sweep_mode(self, _: Call) -> str:
        return self.sweep_mode if self.busy or self.sweep_mode == "CONT" else "HOLD"

    def _define(self, call: Call) -> None:
        if call.text() in self.traces:
            raise ScpiError(-221)
        self.traces[call.text()] = s_parameter(call.text(1))


class Znb(_NamedTraces):
    identity = "Rohde-Schwarz,ZNB40-4Port,EMULATED,3.45"
    no_error = '0,"No error"'
    quote = "'"
    new_segments_are_on = True
    byte_order = "SWAP"
    unswept = NOT_A_NUMBER

    def __init__(self, virtual_range: VirtualRange) -> None:
        super().__init__(virtual_range, "Trc1")
        self.sweep_type = "CW"
        self.continuous = True
        self.sweep_count = 1
        self.on("CALCulate@:PARameter:SDEFine", self._define)
        self.on("CALCulate@:PARameter:CATalog?", self.catalogue)
        self.on("CALCulate@:DATA:STIMulus?", lambda _: self.numbers(self.frequencies_hz()))
        self.on("SENSe@:FREQuency:STARt?", self._start_frequency)
        self.on("SENSe@:SEGMent:SWEep:TIME:SUM?", lambda _: self.show(self.sweep_time_s()))
        self.setting("SENSe@:SWEep:COUNt", "sweep_count", self._point_count)
        self.setting("INITiate@:CONTinuous", "continuous", Call.boolean)
        self.on("INITiate@[:IMMediate]", self._initiate)

    def _define(self, call: Call) -> None:
        self.traces[call.text()] = s_parameter(call.text(1))
        self.selected = call.text()

    def _start_frequency(self, _: Call) -> str:
        if self.sweep_type == "CW":
            raise ScpiError(-221)
        return self.show(self.start_hz)

    def _initiate(self, _: Call) -> None:
        if self.continuous:
            raise ScpiError(-213)
        self.memory.clear()
        self.sweep_when_triggered()
