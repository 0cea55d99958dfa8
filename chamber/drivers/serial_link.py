"""A serial port or a pyserial URL, on which every wait has a deadline and can be stopped."""

from __future__ import annotations

import contextlib
import socket
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from chamber.drivers.clock import Clock
from chamber.drivers.errors import BadReadingError, InstrumentError, LinkError
from chamber.settings import Settings
from chamber.units import Duration

if TYPE_CHECKING:
    from serial import Serial

_SLICE_S = 0.01
_LONGEST_REPLY = 16_000_000


class SerialSettings(Settings):
    """The base of the settings of a driver that uses a SerialLink."""

    address: str = Field(min_length=1)
    """A port such as "COM3" or "/dev/ttyUSB0", or a URL such as "socket://192.168.0.7:23"."""
    timeout: Duration = Field(default=5.0, gt=0, le=3600)
    """How long a reply may take. The time of a sweep or a move is allowed for separately."""


class SerialLink:
    """Deadlines are in real seconds, because a simulated clock does not hurry a wire."""

    def __init__(
        self, settings: SerialSettings, clock: Clock, *, baud: int = 115200, dtr: bool = True
    ) -> None:
        self.address = settings.address
        self.timeout_s = settings.timeout
        self._clock = clock
        self._baud = baud
        self._dtr = dtr
        self._port: Serial | None = None
        self._received = bytearray()
        self._stoppable = True
        self.is_socket = self.address.lower().startswith("socket://")

    def open(self) -> None:
        import serial

        self.close()
        try:
            port = serial.serial_for_url(
                self.address, self._baud, timeout=_SLICE_S, exclusive=True, do_not_open=True
            )
            if not self.address.lower().startswith("rfc2217://"):  # which has no write timeout
                port.write_timeout = self.timeout_s
            # RTS without DTR would hold an ESP32 in reset.
            port.dtr = port.rts = self._dtr
            port.open()
            if self.is_socket and hasattr(port, "_socket"):
                # Or the second of two writes waits until the first has been acknowledged.
                port._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except (ValueError, TypeError) as error:
            raise InstrumentError(
                f"Cannot use the address {self.address!r}: {error}. Give a port such as "
                "COM3 or /dev/ttyUSB0, or a URL such as socket://HOST:PORT."
            ) from error
        except OSError as error:
            raise LinkError(f"Cannot open {self.address}: {error}. {self._advice()}") from error
        self._port = port

    def close(self) -> None:
        port, self._port = self._port, None
        self._received.clear()
        if port is not None:
            with contextlib.suppress(Exception):
                if self.is_socket and hasattr(port, "_socket"):
                    # pyserial's own close would go on to sleep for 0.3 s.
                    port._socket.close()
                    port.is_open = False
                port.close()

    def write(self, data: bytes) -> None:
        with self._open_port() as port:
            port.write(data)

    def read_until(self, ending: bytes, timeout_s: float | None = None) -> bytes:
        """The bytes before the next ending, which is consumed."""
        if not self.wait_for(ending, self.timeout_s if timeout_s is None else timeout_s):
            raise self.no_reply()
        return self._take(self._received.index(ending) + len(ending))[: -len(ending)]

    def read_line(self, ending: bytes = b"\n", timeout_s: float | None = None) -> str:
        """The next line as printable text, stripped. Any other byte becomes a question mark."""
        line = self.read_until(ending, timeout_s).strip()
        return "".join(chr(byte) if 32 <= byte < 127 else "?" for byte in line)

    def read_exactly(self, count: int, timeout_s: float | None = None) -> bytes:
        wait_s = self.timeout_s if timeout_s is None else timeout_s
        if not self._wait(lambda: len(self._received) >= count, wait_s):
            raise self.no_reply()
        return self._take(count)

    def wait_for(self, ending: bytes, wait_s: float) -> bool:
        """Whether these bytes arrive in time. Nothing is consumed."""
        return self._wait(lambda: ending in self._received, wait_s)

    def holds(self, ending: bytes) -> bool:
        """Whether these bytes came in along with what has been read."""
        return ending in self._received

    def discard_input(self, quiet_s: float = 0.1) -> None:
        """Throw away what arrives, until the line has been quiet for this long."""
        deadline = time.monotonic() + quiet_s + self.timeout_s
        self._received.clear()
        while self._wait(lambda: bool(self._received), quiet_s):
            self._received.clear()
            if time.monotonic() > deadline:
                raise BadReadingError(f"{self.address} never stops sending. {self._advice()}")

    @contextlib.contextmanager
    def unstoppable(self) -> Iterator[None]:
        """For a driver's stop, whose own waits must not raise Stopped."""
        before, self._stoppable = self._stoppable, False
        try:
            yield
        finally:
            self._stoppable = before

    def no_reply(self) -> LinkError:
        return LinkError(f"{self.address} did not answer in time. {self._advice()}")

    def _take(self, count: int) -> bytes:
        data = bytes(self._received[:count])
        del self._received[:count]
        return data

    def _wait(self, arrived: Callable[[], bool], wait_s: float) -> bool:
        deadline = time.monotonic() + wait_s
        while not arrived():
            # Judged before the read, so that a process that was held up still takes one look.
            late = time.monotonic() > deadline
            if self._stoppable:
                self._clock.sleep(0)
            self._receive()
            if late:
                return arrived()
        return True

    def _receive(self) -> None:
        with self._open_port() as port:
            self._received += port.read(1)
            if self.is_socket:
                # A socket's in_waiting is at most 1, however much has arrived.
                port.timeout = 0
                self._received += port.read(65536)
                port.timeout = _SLICE_S
            else:
                self._received += port.read(port.in_waiting)
        if len(self._received) > _LONGEST_REPLY:
            raise BadReadingError(f"{self.address} sent a reply with no end. {self._advice()}")

    @contextlib.contextmanager
    def _open_port(self) -> Iterator[Serial]:
        if self._port is None:
            raise LinkError(f"The link to {self.address} is not open.")
        try:
            yield self._port
        except OSError as error:
            raise LinkError(
                f"The link to {self.address} was lost: {error}. Check the cable and the power."
            ) from error

    def _advice(self) -> str:
        if "://" in self.address:
            return "Check the host and port, and that the instrument or its server is running."
        return (
            f"Check the cable, the port's name and the speed ({self._baud} baud), that no other "
            "program has the port open, and that your account may use it."
        )
