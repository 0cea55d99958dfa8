"""NanoVNA V2 and LiteVNA, through their binary protocol."""

import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from chamber.arrays import Complexes, Floats, Values
from chamber.drivers import (
    BadReadingError,
    Context,
    Driver,
    Frequency,
    InstrumentError,
    SerialLink,
    SerialSettings,
    SweepSetup,
    hookimpl,
)
from chamber.units import format_frequency
from chamber_plugins.receiving.readings import Averages, checked_ratios, configured, mean_of
from chamber_plugins.receiving.stretches import Stretch, even_stretches

_IDENTIFY, _READ, _READ_FIFO = 0x0D, 0x10, 0x18
_WRITE = {1: 0x20, 2: 0x21, 8: 0x23}
_START, _STEP, _POINTS, _REPEATS, _MODE, _FIFO, _AVERAGING = 0, 0x10, 0x20, 0x22, 0x26, 0x30, 0x40
_VARIANT, _HARDWARE = 0xF0, 0xF2
_NORMAL_MODE, _LEAVE_USB_MODE = 0, 2
_BOOT_LOADER = 0xFF
_RECORD = np.dtype(
    [("forward", "<i4", 2), ("s11", "V8"), ("through", "<i4", 2), ("index", "<u2"), ("rest", "V6")]
)

_LOWEST_HZ = 50e3
# The device takes 1,024, and old firmware needs one of them to waste.
_MOST_POINTS = 1023
# A read cannot be called off, so a short one lets the next command through sooner.
_RECORDS_PER_READ = 64
_SLOWEST_POINT_S = 0.05
_MOST_PASSES = 4
# Records carry no frequency, so those of the sweep before must have time to end.
_RETUNE_S = 0.05


class NanoVnaV2Settings(SerialSettings):
    max_frequency: Frequency | None = Field(default=None, le=1e12)
    """By default a V2's: 3 GHz, or 4.4 GHz from board revision 4. Raise it for a LiteVNA."""
    averages: Averages = 1
    """Sweeps for each sample."""


@dataclass(frozen=True)
class _Sweep:
    start_hz: int
    step_hz: int
    points: int
    wasted: int = 0
    """How many of its first points are not wanted."""

    @property
    def frequencies_hz(self) -> Floats:
        return self.start_hz + self.step_hz * np.arange(self.wasted, self.points, dtype=float)


class NanoVnaV2:
    def __init__(self, settings: NanoVnaV2Settings, context: Context) -> None:
        self._settings = settings
        self._link = SerialLink(settings, context.clock)
        self._clock = context.clock
        self._name = f"The NanoVNA V2 at {settings.address}"
        self._hardware, self._firmware = 0, (0, 0)
        self._sweeps: list[_Sweep] | None = None
        self._tuned: _Sweep | None = None
        self._in_usb_mode = False
        self._records_owed = 0

    def open(self) -> None:
        self._sweeps = None
        self._link.open()
        self._get_in_step()
        self._hardware, major, minor = self._read(_HARDWARE, 3)
        self._firmware = (major, minor)
        if major == _BOOT_LOADER:
            raise InstrumentError(f"{self._name} is in its boot loader. Switch it off and on.")

    def close(self) -> None:
        if self._in_usb_mode:
            # This gives the device its screen back.
            with suppress(InstrumentError):
                self._write(_MODE, 1, _LEAVE_USB_MODE)
                self._in_usb_mode = False
        self._link.close()

    def identify(self) -> str:
        major, minor = self._firmware
        return f"NanoVNA V2 or LiteVNA, board {self._hardware}, firmware {major}.{minor}"

    def configure(self, frequencies_hz: Floats) -> SweepSetup:
        self._sweeps = self._tuned = None
        self._check_range(frequencies_hz)
        stretches = even_stretches(np.round(frequencies_hz), _MOST_POINTS)
        sweeps = [sweep for stretch in stretches for sweep in self._sweeps_for(stretch)]
        self._get_in_step()
        self._in_usb_mode = True
        self._write(_MODE, 1, _NORMAL_MODE)
        self._write(_AVERAGING, 1, 1)
        self._set(_REPEATS, 2, 1)

        # The first sweep after power-on can be wrong, so one is spent on finding the sweep time.
        began_s = time.monotonic()
        self._measure(sweeps)
        self._sweeps = sweeps
        return SweepSetup(
            frequencies_hz=np.concatenate([sweep.frequencies_hz for sweep in sweeps]),
            sweep_time_s=(time.monotonic() - began_s) * self._settings.averages,
            settings={"correction": "off"},
        )

    def sweep(self) -> Values:
        sweeps = configured(self._sweeps)
        return mean_of(self._settings.averages, lambda: self._measure(sweeps))[:, None]

    def stop(self) -> None:
        """No command ends its sweep or switches its source off."""
        self._sweeps = None

    def _check_range(self, frequencies_hz: Floats) -> None:
        """The device itself refuses nothing."""
        highest_hz = self._settings.max_frequency or (4.4e9 if self._hardware >= 4 else 3e9)
        outside = frequencies_hz[(frequencies_hz < _LOWEST_HZ) | (frequencies_hz > highest_hz)]
        if len(outside):
            raise InstrumentError(
                f"{self._name} covers {format_frequency(_LOWEST_HZ)} to "
                f"{format_frequency(highest_hz)}, and not {format_frequency(outside[-1])}. "
                "If yours goes higher, set `max_frequency`."
            )

    def _sweeps_for(self, stretch: Stretch) -> list[_Sweep]:
        start_hz, step_hz, points = round(stretch.start_hz), round(stretch.step_hz), stretch.points
        if self._firmware > (1, 1):
            return [_Sweep(start_hz, step_hz, points)]
        # Old firmware gets the first point of every sweep wrong, so each starts a point early.
        if start_hz - step_hz >= _LOWEST_HZ:
            return [_Sweep(start_hz - step_hz, step_hz, points + 1, wasted=1)]
        return [_Sweep(start_hz, 0, 2, wasted=1), _Sweep(start_hz, step_hz, points, wasted=1)]

    def _measure(self, sweeps: list[_Sweep]) -> Complexes:
        if self._records_owed:
            self._get_in_step()
        return np.concatenate([self._collect(sweep)[sweep.wasted :] for sweep in sweeps])

    def _collect(self, sweep: _Sweep) -> Complexes:
        """It sweeps for ever, so the records begin anywhere and a full FIFO leaves gaps."""
        self._tune(sweep)
        self._write(_FIFO, 1, 0)
        values = np.zeros(sweep.points, dtype=complex)
        missing = np.ones(sweep.points, dtype=bool)
        # The first record may have been begun before the FIFO was emptied.
        early, seen = 1, 0
        while missing.any():
            if seen > _MOST_PASSES * sweep.points + _RECORDS_PER_READ:
                raise BadReadingError(f"{self._name} leaves points out of its sweep.")
            records = self._records(min(early + int(missing.sum()), _RECORDS_PER_READ))[early:]
            forward, through = (records[wave] @ [1, 1j] for wave in ("forward", "through"))
            if records["index"].max() >= sweep.points or not forward.all():
                raise BadReadingError(f"{self._name} sent records that are not of its sweep.")
            values[records["index"]] = through / forward
            missing[records["index"]] = False
            early, seen = 0, seen + len(records)
        return checked_ratios(self._name, values.real, values.imag)

    def _records(self, count: int) -> Values:
        self._records_owed = count
        self._link.write(bytes([_READ_FIFO, _FIFO, count]))
        data = self._link.read_exactly(count * _RECORD.itemsize, self._patience_s())
        self._records_owed = 0
        return np.frombuffer(data, _RECORD)

    def _tune(self, sweep: _Sweep) -> None:
        if sweep != self._tuned:
            self._tuned = None
            self._set(_START, 8, sweep.start_hz)
            self._set(_STEP, 8, sweep.step_hz)
            self._set(_POINTS, 2, sweep.points)
            self._clock.sleep(_RETUNE_S)
            self._tuned = sweep

    def _set(self, register: int, size: int, value: int) -> None:
        self._write(register, size, value)
        if int.from_bytes(self._read(register, size), "little") != value:
            raise BadReadingError(f"{self._name} did not take {value} in register {register:#04x}.")

    def _write(self, register: int, size: int, value: int) -> None:
        self._link.write(bytes([_WRITE[size], register]) + value.to_bytes(size, "little"))

    def _read(self, register: int, size: int) -> bytes:
        self._link.write(b"".join(bytes([_READ, register + place]) for place in range(size)))
        return self._link.read_exactly(size)

    def _get_in_step(self) -> None:
        """Zeros finish any half-sent command. Whatever comes before the known answer is skipped."""
        self._link.write(bytes([0] * 8 + [_IDENTIFY] * 8 + [_READ, _VARIANT]))
        answer = b"2" * 8 + b"\x02"
        if not self._link.wait_for(answer, self._patience_s()):
            if self._link.wait_for(b"ch> ", 0):
                raise InstrumentError(f'{self._name} has a text shell. Use driver = "nanovna".')
            raise self._link.no_reply()
        self._link.read_until(answer)
        self._records_owed = 0

    def _patience_s(self) -> float:
        return self._link.timeout_s + self._records_owed * _SLOWEST_POINT_S


@hookimpl
def chamber_receivers() -> list[Driver[NanoVnaV2Settings, NanoVnaV2]]:
    return [Driver("nanovna-v2", "NanoVNA V2 and LiteVNA", NanoVnaV2Settings, NanoVnaV2)]
