"""The channel that every make of network analyser has, as its last user left it."""

import re
from dataclasses import dataclass

import numpy as np

from chamber.arrays import Complexes, Floats
from chamber_simulators.emulators.scpi_device import ScpiDevice
from chamber_simulators.emulators.scpi_grammar import Call, ScpiError, one_of, within
from chamber_simulators.virtual_range import VirtualRange

LOWEST_HZ, HIGHEST_HZ = 1e5, 40e9
in_range = within(LOWEST_HZ, HIGHEST_HZ)
power_level = within(-60.0, 10.0)

_BANDWIDTHS_HZ = [step * 10.0**power for power in range(6) for step in (1, 1.5, 2, 3, 5, 7)]
_STIMULUS = ("start_hz", "stop_hz", "points", "sweep_type")


@dataclass
class Segment:
    start_hz: float
    stop_hz: float
    points: int
    on: bool = True


def s_parameter(text: str) -> str:
    if not re.fullmatch("S[1-4][1-4]", text.upper()):
        raise ScpiError(-224)
    return text.upper()


def _next_bandwidth(call: Call) -> float:
    return next((hz for hz in _BANDWIDTHS_HZ if hz >= call.number()), _BANDWIDTHS_HZ[-1])


class Analyser(ScpiDevice):
    """Asking for data starts no sweep: it gives whatever the last finished one left."""

    fewest_points = 1
    byte_order = "NORM"
    unswept = 0.0
    """What a trace holds before its first sweep."""

    def __init__(self, virtual_range: VirtualRange) -> None:
        super().__init__(virtual_range)
        self.start_hz, self.stop_hz, self.points = 1e9, 2e9, 201
        self.sweep_type = "LOG"
        self.segments: list[Segment] = []
        self.bandwidth_hz, self.power_dbm = 1e5, -5.0
        self.output = False
        self.averaging, self.average_count = True, 16
        self.corrected = True
        self.calibrated_hz = (LOWEST_HZ, HIGHEST_HZ)
        self.trigger_source = "EXT"
        self.bits = 32
        """Of each number in a block. With 0, numbers go as text."""
        self.memory: dict[str, Complexes] = {}

        self.setting("SENSe@:FREQuency:STARt", "start_hz", in_range)
        self.setting("SENSe@:FREQuency:STOP", "stop_hz", in_range)
        self.setting("SENSe@:SWEep:POINts", "points", self._point_count)
        self.setting(
            "SENSe@:SWEep:TYPE", "sweep_type", one_of("LINear", "LOGarithmic", "SEGMent", "CW")
        )
        self.setting("SENSe@:BWIDth[:RESolution]", "bandwidth_hz", _next_bandwidth)
        self.setting("SENSe@:BANDwidth[:RESolution]", "bandwidth_hz", _next_bandwidth)
        self.setting("SOURce@:POWer[:LEVel]", "power_dbm", power_level)
        self.setting("OUTPut[:STATe]", "output", Call.boolean)
        self.setting("SENSe@:AVERage[:STATe]", "averaging", Call.boolean)
        self.setting("SENSe@:AVERage:COUNt", "average_count", self._point_count)
        self.setting("SENSe@:CORRection[:STATe]", "corrected", Call.boolean)
        self.setting("FORMat:BORDer", "byte_order", one_of("NORMal", "SWAPped"))
        self.on("SENSe@:AVERage:CLEar", lambda _: self.memory.clear())
        self.on("*RST", self._reset)
        self.on("SYSTem:PRESet", self._reset)

    def changed(self, name: str) -> None:
        if name == "start_hz":
            self.stop_hz = max(self.stop_hz, self.start_hz)
        if name == "stop_hz":
            self.start_hz = min(self.stop_hz, self.start_hz)
        if name in _STIMULUS:
            self.abort()
            self.memory.clear()
            low, high = self.calibrated_hz
            frequencies_hz = self.frequencies_hz()
            self.corrected &= bool(((low <= frequencies_hz) & (frequencies_hz <= high)).all())

    def frequencies_hz(self) -> Floats:
        """The synthesiser steps in whole hertz."""
        if self.sweep_type == "SEGM":
            parts = [np.linspace(s.start_hz, s.stop_hz, s.points) for s in self.segments if s.on]
            return np.round(np.concatenate([np.empty(0), *parts]))
        if self.sweep_type == "LOG":
            return np.round(np.geomspace(self.start_hz, self.stop_hz, self.points))
        stop_hz = self.start_hz if self.sweep_type == "CW" else self.stop_hz
        return np.round(np.linspace(self.start_hz, stop_hz, self.points))

    def sweep_time_s(self) -> float:
        return max(self.range.settings.sweep_time, len(self.frequencies_hz()) / self.bandwidth_hz)

    def start_sweep(self, awaited: bool = True) -> None:
        frequencies_hz = self.frequencies_hz()
        if not len(frequencies_hz):
            raise ScpiError(-221)
        horizontal, vertical = self.range.transmission(frequencies_hz).T * self.output
        s11 = self.range.reflection(frequencies_hz) * self.output
        fresh = {"S21": horizontal, "S12": horizontal, "S31": vertical, "S13": vertical}
        fresh["S11"] = s11 if self.corrected else 0.1 + 0.7j * s11
        self.begin(self.sweep_time_s(), lambda: self._store(fresh), awaited)

    def trace(self, parameter: str) -> str | bytes:
        unswept = np.full(len(self.frequencies_hz()), complex(self.unswept, self.unswept))
        # Traces are held in single precision, however they are sent.
        values = self.memory.get(parameter, unswept).astype(np.complex64)
        return self.numbers(values.view(np.float32).astype(float))

    def numbers(self, values: Floats) -> str | bytes:
        if not self.bits:
            return ",".join(f"{value:+.11E}" for value in values)
        order = ">" if self.byte_order == "NORM" else "<"
        block = values.astype(f"{order}f{self.bits // 8}").tobytes()
        return b"#%d%d%b" % (len(str(len(block))), len(block), block)

    def _store(self, fresh: dict[str, Complexes]) -> None:
        share = 1 / self.average_count if self.averaging else 1.0
        for parameter, values in fresh.items():
            earlier = self.memory.get(parameter, values)
            self.memory[parameter] = share * values + (1 - share) * earlier

    def _point_count(self, call: Call) -> int:
        return round(within(self.fewest_points, 20001)(call))

    def _reset(self, _: Call) -> None:
        self.corrected = self.averaging = False
        self.start_hz, self.stop_hz, self.points = LOWEST_HZ, HIGHEST_HZ, 201
        self.sweep_type, self.bits = "LIN", 0
        self.changed("sweep_type")
