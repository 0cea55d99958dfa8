"""The Keysight ENA and Copper Mountain's analysers, whose traces have numbers."""

from chamber.arrays import Floats
from chamber_simulators.emulators.scpi_grammar import Call, ScpiError, one_of, within
from chamber_simulators.emulators.scpi_vna.analyser import (
    HIGHEST_HZ,
    LOWEST_HZ,
    Analyser,
    Segment,
    s_parameter,
)
from chamber_simulators.virtual_range import VirtualRange

_WIDTHS = {"ASC": 0, "REAL": 64, "REAL32": 32}
_MOST_SEGMENTS = 201
_MEASURING = 16


class _NumberedTraces(Analyser):
    fewest_points = 2

    def __init__(self, virtual_range: VirtualRange) -> None:
        super().__init__(virtual_range)
        self.traces = ["S11"]
        self.selected = 0
        self.continuous = False
        self.trigger_scope, self.active_channel, self.point_trigger = "ACT", 1, True
        self.setting("TRIGger[:SEQuence]:SCOPe", "trigger_scope", one_of("ALL", "ACTive"))
        self.setting("TRIGger[:SEQuence]:POINt", "point_trigger", Call.boolean)
        self.on("CALCulate@:PARameter:COUNt", self._set_trace_count)
        self.on("CALCulate@:PARameter:COUNt?", lambda _: f"{len(self.traces):+d}")
        self.on("CALCulate@:PARameter#:DEFine", self._define)
        self.on("CALCulate@:PARameter#:DEFine?", lambda call: self.traces[self._place(call)])
        self.on("CALCulate@:PARameter#:SELect", self._select)
        self.on("CALCulate@[:SELected]:DATA:SDATa?", self._data)
        self.on("SENSe@:FREQuency:DATA?", lambda _: self.numbers(self.frequencies_hz()))
        self.on("SENSe@:SEGMent:DATA", self._set_segments)
        self.on("FORMat:DATA", self._set_format)
        self.on("FORMat:DATA?", lambda _: {v: k for k, v in _WIDTHS.items()}[self.bits])
        self.setting("INITiate@:CONTinuous", "continuous", Call.boolean)
        self.setting(
            "TRIGger[:SEQuence]:SOURce",
            "trigger_source",
            one_of("INTernal", "EXTernal", "MANual", "BUS"),
        )
        self.on("TRIGger[:SEQuence]:SINGle", lambda _: self._trigger(awaited=True))
        self.on("TRIGger[:SEQuence][:IMMediate]", lambda _: self._trigger(awaited=False))
        self.on("*TRG", lambda _: self._trigger(awaited=False))
        self.on("STATus:OPERation:CONDition?", lambda _: str(_MEASURING * self.busy))
        self.on("ABORt", lambda _: self.abort())

    def _place(self, call: Call) -> int:
        if not 1 <= call.suffix <= len(self.traces):
            raise ScpiError(-114)
        return call.suffix - 1

    def _set_trace_count(self, call: Call) -> None:
        count = round(within(1, 16)(call))
        self.traces = (self.traces + ["S11"] * count)[:count]
        self.selected = min(self.selected, count - 1)

    def _define(self, call: Call) -> None:
        self.traces[self._place(call)] = s_parameter(call.text())

    def _select(self, call: Call) -> None:
        self.selected = self._place(call)

    def _data(self, _: Call) -> str | bytes:
        return self.trace(self.traces[self.selected])

    def _set_format(self, call: Call) -> None:
        if len(call.arguments) > 1:
            raise ScpiError(-224)
        self.bits = _WIDTHS[call.keyword("ASCii", "REAL", "REAL32")]

    def _set_segments(self, call: Call) -> None:
        table = [call.number(place) for place in range(len(call.arguments))]
        if len(table) < 7 or table[0] != 5:
            raise ScpiError(-109)
        centred, count, width = table[1], int(table[6]), 3 + int(sum(table[2:6]))
        if len(table) != 7 + count * width:
            raise ScpiError(-109)
        segments = []
        for row in range(7, len(table), width):
            first, second, points = table[row : row + 3]
            ends = (first - second / 2, first + second / 2) if centred else (first, second)
            if min(ends) < LOWEST_HZ or max(ends) > HIGHEST_HZ or count > _MOST_SEGMENTS:
                raise ScpiError(-222)
            segments.append(Segment(*ends, int(points)))
        self.segments = segments
        self.changed("sweep_type")

    def _trigger(self, awaited: bool) -> None:
        if self.trigger_source != "BUS" or not self.continuous or self.busy:
            raise ScpiError(-211)
        ours = self.trigger_scope == "ALL" or self.active_channel == self.channel
        if ours and not self.point_trigger:
            self.start_sweep(awaited)


class Ena(_NumberedTraces):
    identity = "Agilent Technologies,E5071C,EMULATED,B.13.30"

    def __init__(self, virtual_range: VirtualRange) -> None:
        super().__init__(virtual_range)
        self.on("SENSe@:SWEep:TIME?", lambda _: self.show(self.sweep_time_s()))


class CopperMountain(_NumberedTraces):
    identity = "CMT, C4220, EMULATED, 25.3.1/2"
    no_error = "0, No error"

    def numbers(self, values: Floats) -> str:
        """A socket carries text only, whatever format was asked for."""
        return ",".join(f"{value:+.10E}" for value in values)
