"""The binary protocol of the NanoVNA V2 and LiteVNA: registers, and a sweep that never stops."""

import cmath
import struct
from collections import deque

import numpy as np

from chamber.arrays import Complexes
from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import ReceiverEmulator, Table
from chamber_simulators.emulators.serving import Device
from chamber_simulators.virtual_range import VirtualRange

_START, _STEP, _POINTS, _REPEATS, _MODE, _FIFO, _AVERAGING = 0, 0x10, 0x20, 0x22, 0x26, 0x30, 0x40
_READS = {0x10: 1, 0x11: 2, 0x12: 4}
_WRITES = {0x20: 1, 0x21: 2, 0x22: 4, 0x23: 8}
_IDENTIFY, _READ_FIFO, _WRITE_FIFO = 0x0D, 0x18, 0x28
_FIFO_RECORDS = 127
_MOST_POINTS = 1024
_FORWARD = 2**28
_QUICKEST_POINT_S = 0.0004


class NanoVnaV2(Device):
    """Its first pass after power-on is wrong, and up to firmware 1.1 so is every first point."""

    def __init__(self, virtual_range: VirtualRange, firmware: tuple[int, int] = (1, 3)) -> None:
        self.range = virtual_range
        self.registers = bytearray(256 + 8)
        self.registers[0xF0:0xF5] = bytes([2, 1, 4, *firmware])
        for address, size, value in (
            (_START, 8, 100_000_000),
            (_STEP, 8, 1_000_000),
            (_POINTS, 2, 101),
            (_REPEATS, 2, 2),
            (_AVERAGING, 1, 40),
        ):
            self.registers[address : address + size] = value.to_bytes(size, "little")
        self.usb_mode = False
        self.warm = False
        self._first_point_is_wrong = firmware <= (1, 1)
        self._input = bytearray()
        self._fifo: deque[bytes] = deque()
        self._owed = 0
        self._count = 0
        self._seen: Complexes | None = None
        self._began_s = virtual_range.clock.now()

    def register(self, address: int, size: int) -> int:
        return int.from_bytes(self.registers[address : address + size], "little")

    @property
    def points(self) -> int:
        return min(max(self.register(_POINTS, 2), 1), _MOST_POINTS)

    def receive(self, data: bytes) -> bytes:
        self._input += data
        return self.poll()

    def poll(self) -> bytes:
        self._measure()
        output = b""
        while True:
            while self._owed and self._fifo:
                output += self._fifo.popleft()
                self._owed -= 1
            length = self._command_length()
            if self._owed or len(self._input) < length:
                return output
            output += self._execute(bytes(self._input[:length]))
            del self._input[:length]

    def _command_length(self) -> int:
        opcode = self._input[0] if self._input else 0
        if opcode == _WRITE_FIFO:
            return 3 + (self._input[2] if len(self._input) > 2 else 0)
        if opcode in _WRITES:
            return 2 + _WRITES[opcode]
        return 3 if opcode == _READ_FIFO else 2 if opcode in _READS else 1

    def _execute(self, command: bytes) -> bytes:
        opcode = command[0]
        if opcode == _IDENTIFY:
            return b"2"
        if opcode in _READS:
            return bytes(self.registers[command[1] : command[1] + _READS[opcode]])
        if opcode == _READ_FIFO and command[1] == _FIFO:
            self.usb_mode = True
            self._owed = command[2] or self.points
        if opcode in _WRITES:
            self._write(command[1], command[2:])
        return b""

    def _write(self, address: int, data: bytes) -> None:
        if address == _FIFO:
            self._fifo.clear()
        elif address < 0xF0:
            self.registers[address : address + len(data)] = data
        if address in (_START, _STEP, _POINTS, _REPEATS):
            self.usb_mode = True
            self._count, self._began_s, self._seen = 0, self.range.clock.now(), None
        if address == _MODE and data[0] == 2:
            self.usb_mode = False
            self.registers[_START:_MODE] = bytes(_MODE)

    def _measure(self) -> None:
        """Catch up with the clock. A full FIFO drops the new records, and keeps the old."""
        if not self.usb_mode:
            return
        point_s = max(self.range.settings.sweep_time / self.points, _QUICKEST_POINT_S)
        point_s *= max(self.register(_AVERAGING, 1), 1)
        due = int((self.range.clock.now() - self._began_s) / point_s)
        if not due:
            return
        kept = min(due, _FIFO_RECORDS + self._owed - len(self._fifo))
        if kept > 0:
            now = self._look()
            # The point that was under way shows the range as it was when that point began.
            self._fifo.append(self._record(0, now if self._seen is None else self._seen))
            self._fifo += [self._record(ahead, now) for ahead in range(1, kept)]
            self._seen = now
        self._count += due
        self._began_s += due * point_s
        self.warm |= self._count > self.points

    def _look(self) -> Complexes:
        """The forward, reflected and transmitted waves, shaped (point, wave)."""
        steps = np.arange(self.points, dtype=float)
        frequencies_hz = np.maximum(self.register(_START, 8) + self.register(_STEP, 8) * steps, 1.0)
        # The user's calibration is never applied to these.
        s11 = 0.1 + 0.7j * self.range.reflection(frequencies_hz)
        s21 = self.range.transmission(frequencies_hz)[:, 0]
        return np.stack([np.ones_like(s21), s11, s21], axis=1)

    def _record(self, ahead: int, seen: Complexes) -> bytes:
        count = self._count + ahead
        index = count // max(self.register(_REPEATS, 2), 1) % self.points
        waves = seen[index].copy()
        if (not self.warm and count <= self.points) or (index == 0 and self._first_point_is_wrong):
            waves[2] = 0.5
        waves *= cmath.rect(_FORWARD, count)
        parts = np.clip(np.round(waves.view(float)), -(2**31), 2**31 - 1).astype("<i4")
        return struct.pack("<6iH6x", *parts, index)


def _start(rack: Rack) -> Table:
    return {"driver": "nanovna-v2", "address": rack.serve(NanoVnaV2(rack.range), serial=True).url}


EMULATORS = [ReceiverEmulator("nanovna-v2", _start, ports=1)]
