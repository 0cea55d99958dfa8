"""NanoVNA, NanoVNA-H and -H4, through their text shell."""

import re
import secrets
import struct
import time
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
    SerialLink,
    SerialSettings,
    SweepSetup,
    hookimpl,
)
from chamber.units import format_frequency
from chamber_plugins.receiving.readings import (
    Averages,
    check_bandwidth,
    checked_ratios,
    checked_reflection,
    configured,
    mean_of,
    parse_numbers,
    printable,
    uncalibrated_reflection,
)
from chamber_plugins.receiving.stretches import Stretch, check_tuned, even_stretches

_PROMPT = b"ch> "
_FREQUENCY, _S11, _S21, _BINARY = 1, 2, 4, 128
_BINARY_ROW = np.dtype([("frequency", "<u4"), ("real", "<f4"), ("imaginary", "<f4")])
_MOST_POINTS = 101
# The shell keeps a frequency in 32 bits, and would wrap a higher one round.
_HIGHEST_HZ = 2**32 - 1
_NARROWEST_BANDWIDTH_HZ = 10.0


class NanoVnaSettings(SerialSettings):
    reflection: Literal["S11"] | None = None
    """Give "S11" if the antenna is on port 1, and the device is calibrated at its connector."""
    if_bandwidth: Frequency | None = Field(default=None, ge=1, le=65535)
    """Needs DiSlord's firmware. By default the device's own setting is kept."""
    averages: Averages = 1
    """Sweeps for each sample."""


class NanoVna:
    def __init__(self, settings: NanoVnaSettings, context: Context) -> None:
        self._settings = settings
        self._link = SerialLink(settings, context.clock)
        self._name = f"The NanoVNA at {settings.address}"
        self._identity = ""
        self._stretches: list[Stretch] | None = None
        self._frequencies_hz = np.empty(0)
        self._bandwidth_hz = _NARROWEST_BANDWIDTH_HZ
        self._in_step = False
        self._paused = False
        self._busy_until_s = 0.0

    def open(self) -> None:
        self._stretches, self._in_step = None, False
        self._link.open()
        board = re.search("Board: *(.*)", self._command("info"))
        firmware = self._command("version")
        self._identity = printable(f"{board[1].strip() if board else 'NanoVNA'}, {firmware}")

    def close(self) -> None:
        if self._paused:
            # A calibration made on a device that was left paused is nonsense.
            with suppress(InstrumentError):
                self._link.write(b"\rresume\r")
                self._paused = False
        self._link.close()

    def identify(self) -> str:
        return self._identity

    def configure(self, frequencies_hz: Floats) -> SweepSetup:
        self._stretches = None
        if frequencies_hz[-1] > _HIGHEST_HZ:
            raise InstrumentError(
                f"{self._name} cannot reach {format_frequency(frequencies_hz[-1])}."
            )
        corrected = "cal'ed" in self._command("cal")
        if self._settings.reflection and not corrected:
            raise uncalibrated_reflection(self._name)
        settings: dict[str, str | float] = {"correction": "on" if corrected else "off"}
        if bandwidth_hz := self._set_bandwidth():
            settings["if_bandwidth_hz"] = self._bandwidth_hz = bandwidth_hz

        # Only a sweep tells which frequencies it takes, and how long it needs.
        stretches = even_stretches(np.round(frequencies_hz), _MOST_POINTS)
        began_s = time.monotonic()
        self._frequencies_hz, _ = self._scan_all(stretches, _S21)
        seconds = time.monotonic() - began_s
        check_tuned(self._name, frequencies_hz, self._frequencies_hz)
        self._stretches = stretches
        return SweepSetup(
            self._frequencies_hz.copy(), seconds * self._settings.averages, settings=settings
        )

    def sweep(self) -> Values:
        return mean_of(self._settings.averages, lambda: self._measure(_S21))[:, None]

    def reflection(self) -> Complexes | None:
        if not self._settings.reflection:
            return None
        s11 = mean_of(self._settings.averages, lambda: self._measure(_S11))
        return checked_reflection(self._name, s11)

    def stop(self) -> None:
        """No command ends a scan or switches the source off. What is still to come is skipped."""
        self._stretches = None

    def _set_bandwidth(self) -> float | None:
        asked_hz = self._settings.if_bandwidth
        # With one argument, the number would be a divider and not hertz.
        reply = self._command(f"bandwidth {asked_hz:.0f} 0" if asked_hz else "bandwidth")
        given = re.search(r"\(([1-9]\d*)Hz\)", reply)
        if asked_hz and not given:
            raise InstrumentError(
                f"{self._name} has firmware whose bandwidth cannot be set and read back. Take "
                "`if_bandwidth` out of [receiver], and set it on the device."
            )
        if asked_hz and given:
            check_bandwidth(self._name, asked_hz, float(given[1]))
        return float(given[1]) if given else None

    def _measure(self, column: int) -> Complexes:
        frequencies_hz, values = self._scan_all(configured(self._stretches), column)
        if not np.array_equal(frequencies_hz, self._frequencies_hz):
            raise BadReadingError(f"{self._name} sent a sweep of other frequencies.")
        return values

    def _scan_all(self, stretches: list[Stretch], column: int) -> tuple[Floats, Complexes]:
        rows = np.concatenate([self._scan(stretch, column) for stretch in stretches])
        return rows[:, 0], checked_ratios(self._name, rows[:, 1], rows[:, 2])

    def _scan(self, stretch: Stretch, column: int) -> Floats:
        """Rows of frequency, real and imaginary. Unlike `data`, `scan` always sweeps afresh."""
        mask = _FREQUENCY | column | _BINARY
        self._paused = True
        self._send(f"scan {stretch.start_hz:.0f} {stretch.stop_hz:.0f} {stretch.points} {mask}")
        self._busy_until_s = time.monotonic() + stretch.points * (0.02 + 6 / self._bandwidth_hz)
        first = self._link.read_exactly(1, self._patience_s())
        # Firmware with no binary output ignores that bit, and prints text.
        if first[0] == mask:
            rows = self._binary_rows(mask, stretch.points)
        else:
            rows = self._text_rows(first, stretch)
        self._in_step, self._busy_until_s = True, 0.0
        return rows

    def _binary_rows(self, mask: int, points: int) -> Floats:
        size = 3 + points * _BINARY_ROW.itemsize + len(_PROMPT)
        reply = bytes([mask]) + self._link.read_exactly(size, self._patience_s())
        if not (reply.startswith(struct.pack("<HH", mask, points)) and reply.endswith(_PROMPT)):
            raise BadReadingError(f"{self._name} sent a sweep of the wrong length.")
        return np.array(np.frombuffer(reply[4 : -len(_PROMPT)], _BINARY_ROW).tolist(), dtype=float)

    def _text_rows(self, first: bytes, stretch: Stretch) -> Floats:
        if first == _PROMPT[:1]:
            raise BadReadingError(
                f"{self._name} sent no sweep. If it never does, its firmware is too old."
            )
        text = (first + self._link.read_until(_PROMPT, self._patience_s())).decode("latin-1")
        if re.match(r"frequency range|sweep points|usage|scan\?", text):
            raise InstrumentError(
                f"{self._name} cannot sweep from {format_frequency(stretch.start_hz)} to "
                f'{format_frequency(stretch.stop_hz)}: it says "{printable(text.strip())}".'
            )
        return parse_numbers(self._name, text.split(), 3 * stretch.points).reshape(-1, 3)

    def _command(self, command: str) -> str:
        self._send(command)
        reply = self._link.read_until(_PROMPT)
        self._in_step = True
        return reply.decode("latin-1").strip()

    def _send(self, command: str) -> None:
        if not self._in_step:
            self._get_in_step()
        self._in_step = False
        self._link.write(command.encode("ascii") + b"\r")
        if self._link.read_line() != command:
            raise BadReadingError(f"{self._name} did not echo {command}.")

    def _get_in_step(self) -> None:
        """Skip whatever an abandoned command still has to say."""
        # A lone CR comes first, because a V2 would take text for writes to its registers.
        self._link.write(b"\r")
        if not self._link.wait_for(_PROMPT, self._patience_s()):
            if not self._identity and self._link.wait_for(b"2", 0):
                raise InstrumentError(
                    f'{self._name} answers as a V2 or a LiteVNA does. Use driver = "nanovna-v2".'
                )
            raise self._link.no_reply()
        unknown_command = f"x{secrets.token_hex(4)}".encode("ascii")
        self._link.write(unknown_command + b"\r")
        self._link.read_until(unknown_command + b"?", self._patience_s())
        self._link.read_until(_PROMPT)
        self._busy_until_s = 0.0

    def _patience_s(self) -> float:
        return self._link.timeout_s + max(self._busy_until_s - time.monotonic(), 0)


@hookimpl
def chamber_receivers() -> list[Driver[NanoVnaSettings, NanoVna]]:
    return [Driver("nanovna", "NanoVNA, NanoVNA-H and NanoVNA-H4", NanoVnaSettings, NanoVna)]
