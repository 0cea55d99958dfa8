"""The text shell of the NanoVNA, in its original firmware and in DiSlord's."""

import struct
from collections.abc import Callable
from functools import partial

import numpy as np

from chamber.arrays import Complexes, Ints
from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import ReceiverEmulator, Table
from chamber_simulators.emulators.serving import Device
from chamber_simulators.virtual_range import VirtualRange

_PROMPT = b"ch> "
_FREQUENCY, _S11, _S21, _UNCALIBRATED, _BINARY = 1, 2, 4, 8, 128
_LOWEST_HZ, _HIGHEST_HZ = 600, 2_700_000_000
_WIDEST_BANDWIDTH_HZ = 4000


def _lines(*lines: str) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode("latin-1")


class NanoVna(Device):
    """While it sweeps it reads no input, and a new connection does not interrupt it."""

    def __init__(self, virtual_range: VirtualRange, dislord: bool = True) -> None:
        self.range = virtual_range
        self.dislord = dislord
        self.corrected = True
        self.paused = False
        self.divider = 0
        self._frequencies_hz = np.linspace(50_000, 900_000_000, 101).astype(np.int64)
        self._buffer = [np.zeros(101, dtype=complex)] * 2
        self._input = bytearray()
        self._line = ""
        self._held = b""
        self._busy_until_s = 0.0
        self._commands: dict[str, Callable[[list[str]], bytes]] = {
            "scan": self._scan,
            "data": self._data,
            "frequencies": lambda _: _lines(*map(str, self._frequencies_hz)),
            "pause": lambda _: self._set_paused(True),
            "resume": lambda _: self._set_paused(False),
            "cal": lambda _: _lines("Es Er Et cal'ed " if self.corrected else ""),
            "version": lambda _: _lines("1.2.52" if dislord else "0.8.0"),
            "info": lambda _: _lines(
                "Kernel: 4.0.0", "Board: NanoVNA-H 4" if dislord else "Board: NanoVNA"
            ),
        }
        if dislord:
            self._commands["bandwidth"] = self._bandwidth

    @property
    def bandwidth_hz(self) -> int:
        return _WIDEST_BANDWIDTH_HZ // (self.divider + 1)

    def receive(self, data: bytes) -> bytes:
        self._input += data
        return self.poll()

    def poll(self) -> bytes:
        output = b""
        while self.range.clock.now() >= self._busy_until_s and (self._held or self._input):
            output += self._held
            self._held = b""
            if self._input:
                output += self._type(self._input.pop(0))
        return output

    def measure(self, frequencies_hz: Ints, corrected: bool) -> list[Complexes]:
        s11 = self.range.reflection(frequencies_hz.astype(float))
        s21 = self.range.transmission(frequencies_hz.astype(float))[:, 0]
        return [s11, s21] if corrected else [0.1 + 0.7j * s11, 0.7j * s21]

    def _type(self, byte: int) -> bytes:
        if byte == ord("\r"):
            words, self._line = self._line.split(), ""
            self._held = self._run(words) + _PROMPT
            return b"\r\n"
        if byte < ord(" ") or len(self._line) >= (63 if self.dislord else 47):
            return b""
        self._line += chr(byte)
        return bytes([byte])

    def _run(self, words: list[str]) -> bytes:
        if not words:
            return b""
        if len(words) > 5:
            return _lines("too many arguments, max 4")
        if words[0] not in self._commands:
            return _lines(f"{words[0]}?")
        return self._commands[words[0]](words[1:])

    def _set_paused(self, paused: bool) -> bytes:
        self.paused = paused
        return b""

    def _bandwidth(self, words: list[str]) -> bytes:
        if words and words[0].isdecimal():
            number = int(words[0])
            divider = number if len(words) == 1 else _WIDEST_BANDWIDTH_HZ // max(number, 1) - 1
            self.divider = min(max(divider, 0), 511)
        return _lines(f"bandwidth {self.divider} ({self.bandwidth_hz}Hz)")

    def _data(self, words: list[str]) -> bytes:
        return _lines(*map(self._pair, self._buffer[words == ["1"]]))

    def _scan(self, words: list[str]) -> bytes:
        if len(words) < 2 or not all(word.isdecimal() for word in words):
            return _lines("usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]")
        start, stop, points, mask = [*map(int, words), *(101, 0)[len(words) - 2 :]]
        most_points = 401 if self.dislord else 101
        if not _LOWEST_HZ <= start <= stop <= _HIGHEST_HZ:
            return _lines("frequency range is invalid")
        if not 1 <= points <= most_points:
            return _lines(f"sweep points exceeds range {most_points}")
        if not self.dislord:
            mask &= _FREQUENCY | _S11 | _S21
        self._frequencies_hz = start + (stop - start) * np.arange(points) // max(points - 1, 1)
        corrected = self.corrected and not mask & _UNCALIBRATED
        self._buffer = self.measure(self._frequencies_hz, corrected)
        self.paused = True
        seconds = max(self.range.settings.sweep_time, points / self.bandwidth_hz)
        self._busy_until_s = self.range.clock.now() + seconds
        return self._rows(mask) if mask & (_FREQUENCY | _S11 | _S21) else b""

    def _rows(self, mask: int) -> bytes:
        output = struct.pack("<HH", mask, len(self._frequencies_hz)) if mask & _BINARY else b""
        for frequency_hz, s11, s21 in zip(self._frequencies_hz, *self._buffer, strict=True):
            values = [value for value, bit in ((s11, _S11), (s21, _S21)) if mask & bit]
            if mask & _BINARY:
                output += struct.pack("<I", frequency_hz) if mask & _FREQUENCY else b""
                output += np.array(values, dtype="<c8").tobytes()
            else:
                columns = [str(frequency_hz)] if mask & _FREQUENCY else []
                output += _lines(" ".join([*columns, *map(self._pair, values), ""]))
        return output

    def _pair(self, value: complex) -> str:
        return f"{value.real:.9f} {value.imag:.9f}"


def _start(dislord: bool, rack: Rack) -> Table:
    address = rack.serve(NanoVna(rack.range, dislord), serial=True).url
    return {"driver": "nanovna", "address": address, "reflection": "S11"}


EMULATORS = [
    ReceiverEmulator("nanovna", partial(_start, True), ports=1),
    ReceiverEmulator("nanovna-original", partial(_start, False), ports=1),
]
