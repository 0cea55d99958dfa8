"""A line-based link to an instrument through PyVISA."""

from __future__ import annotations

import select
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from pydantic import Field

from chamber.drivers.clock import Clock
from chamber.drivers.errors import BadReadingError, InstrumentError, LinkError
from chamber.settings import Settings
from chamber.units import Duration

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

_SLICE_S = 0.05
_WHAT_TO_CHECK = (
    "Check that the instrument is on, that its cable and address are right, that remote control "
    "is enabled on it and that no other program is connected to it."
)


class VisaSettings(Settings):
    """The base of the settings of a driver that uses a VisaLink."""

    address: str = Field(min_length=1)
    """A VISA resource, such as "TCPIP::192.168.0.5::5025::SOCKET" or "GPIB0::16::INSTR"."""
    timeout: Duration = Field(default=5.0, gt=0, le=3600)
    """How long a reply may take. The time of a sweep or a move is allowed for separately."""
    visa_library: str = "@py"
    """The VISA to use: "@py" is bundled, and "@ivi" is the vendor's, for GPIB and USB."""


class VisaLink:
    """One thread makes every call.

    After a fault the connection is dropped and the next call makes a new one. So a late reply
    cannot answer a later query, and a command to stop still gets through.
    """

    def __init__(
        self,
        settings: VisaSettings,
        *,
        write_termination: str = "\n",
        read_termination: str = "\n",
        **attributes: Any,
    ) -> None:
        """Further attributes, such as baud_rate, are set on the PyVISA resource."""
        self.address = settings.address
        self._settings = settings
        self._attributes: dict[str, Any] = attributes | {
            "write_termination": write_termination,
            "read_termination": read_termination,
        }
        self._resource: MessageBasedResource | None = None
        self._is_open = False

    @property
    def is_socket(self) -> bool:
        return self.address.strip().upper().endswith("::SOCKET")

    def open(self) -> None:
        """A socket that nobody listens on is noticed only at the first write or query."""
        self.close()
        self._resource = self._connect()
        self._is_open = True

    def close(self) -> None:
        self._is_open = False
        self.hang_up()

    def hang_up(self) -> None:
        """Drop the connection and any reply on its way. The next call connects again."""
        resource, self._resource = self._resource, None
        if resource is not None:
            # Never the resource manager, which every instrument shares.
            with suppress(Exception):
                resource.close()

    def write(self, command: str) -> None:
        if not (command.isascii() and command.isprintable()):
            raise InstrumentError(f"{command!r} is not one line of ASCII, so it was not sent.")
        with self._exchange(command) as resource:
            resource.write(command)

    def query(self, command: str, *, extra_s: float = 0.0, clock: Clock | None = None) -> str:
        """One line of reply, stripped, which may take `extra_s` beyond the timeout.

        On a socket, the clock lets a stop end the wait.
        """
        self.write(command)
        wait_s = self._settings.timeout + extra_s
        with self._exchange(command, wait_s) as resource:
            if connection := self._socket_of(resource):
                _await_reply(connection, wait_s, clock)
            elif extra_s:
                resource.timeout = _milliseconds(wait_s)
            reply = resource.read(encoding="latin-1").strip()
            if extra_s:
                resource.timeout = _milliseconds(self._settings.timeout)
            return reply

    def read(self, command: str) -> str:
        """A further line of the reply to this command, which is named in errors."""
        with self._exchange(command) as resource:
            return resource.read(encoding="latin-1").strip()

    def query_block(self, command: str, size: int) -> bytes:
        """An IEEE 488.2 block of exactly this many bytes, followed by a line end."""
        self.write(command)
        with self._exchange(command) as resource:
            if connection := self._socket_of(resource):
                _await_reply(connection, self._settings.timeout, None)
            header = resource.read_bytes(2)
            if header[:1] != b"#" or not header[1:].isdigit():
                raise self._garbled(command, "is not a binary block")
            digits = int(header[1:])
            if digits and resource.read_bytes(digits) != b"%0*d" % (digits, size):
                raise self._garbled(command, f"does not hold the {size} bytes expected")
            block = resource.read_bytes(size + 1)
            if block[size:] == b"\r":
                block = block[:size] + resource.read_bytes(1)
            if block[size:] != b"\n":
                raise self._garbled(command, "does not end where it should")
            return block[:size]

    def _garbled(self, command: str, fault: str) -> BadReadingError:
        return BadReadingError(f"The reply from {self.address} to {command} {fault}.")

    @contextmanager
    def _exchange(self, command: str, wait_s: float = 0.0) -> Iterator[MessageBasedResource]:
        if not self._is_open:
            raise LinkError(f"The link to {self.address} is not open.")
        resource = self._resource = self._resource or self._connect()
        try:
            yield resource
        except BaseException as error:
            # Not clear(): on a socket it misses a late reply, and spins if the peer has gone.
            self.hang_up()
            if isinstance(error, InstrumentError) or not isinstance(error, Exception):
                raise
            fault = self._describe(error, command, wait_s or self._settings.timeout)
            raise LinkError(f"{fault} {_WHAT_TO_CHECK}") from error

    def _describe(self, error: Exception, command: str, wait_s: float) -> str:
        if isinstance(error, TimeoutError) or getattr(error, "abbreviation", "") == "VI_ERROR_TMO":
            return f"{self.address} did not answer {command} within {wait_s:.3g} s."
        if isinstance(error, ConnectionRefusedError):
            return f"{self.address} refused the connection."
        return f"The link to {self.address} failed at {command} ({error})."

    def _connect(self) -> MessageBasedResource:
        import pyvisa

        library = self._settings.visa_library
        try:
            manager = pyvisa.ResourceManager(library)
        except Exception as error:
            raise InstrumentError(
                f"The VISA library {library!r} could not be loaded ({error}). Install it, or set "
                'visa_library = "@py" to use the bundled one.'
            ) from error
        milliseconds = _milliseconds(self._settings.timeout)
        try:
            resource = manager.open_resource(
                self.address, open_timeout=milliseconds, timeout=milliseconds, **self._attributes
            )
        except Exception as error:
            raise self._not_opened(error) from error
        if not isinstance(resource, pyvisa.resources.MessageBasedResource):
            resource.close()
            raise InstrumentError(f"{self.address} is not an instrument that takes commands.")
        if connection := self._socket_of(resource):
            # PyVISA-py cannot set this, and without it a query after a command waits 40 ms.
            with suppress(OSError):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        elif not self.is_socket:
            # Here the instrument keeps an unread reply from one connection to the next.
            with suppress(Exception):
                resource.clear()
        return resource

    def _socket_of(self, resource: Any) -> socket.socket | None:
        """The socket under a SOCKET resource of PyVISA-py. A vendor's VISA keeps its own hidden."""
        with suppress(AttributeError, KeyError):
            connection = resource.visalib.sessions[resource.session].interface
            if self.is_socket and isinstance(connection, socket.socket):
                return connection
        return None

    def _not_opened(self, error: Exception) -> InstrumentError:
        abbreviation = getattr(error, "abbreviation", None)
        if isinstance(error, ValueError) or abbreviation == "VI_ERROR_INV_RSRC_NAME":
            return InstrumentError(
                f"{self.address!r} cannot be opened ({' '.join(str(error).split())}). An address "
                'looks like "TCPIP::192.168.0.5::5025::SOCKET" or "TCPIP::192.168.0.5::INSTR". '
                'GPIB and USB need the vendor\'s VISA: set visa_library = "@ivi".'
            )
        return LinkError(f"Could not connect to {self.address} ({error}). {_WHAT_TO_CHECK}")


def _milliseconds(seconds: float) -> int:
    return max(1, round(seconds * 1000))


def _await_reply(connection: socket.socket, wait_s: float, clock: Clock | None) -> None:
    """Left to itself, PyVISA-py spins until the timeout on a socket whose peer has gone."""
    deadline = time.monotonic() + wait_s
    while not select.select([connection], [], [], _SLICE_S)[0]:
        if clock:
            clock.sleep(0)
        if time.monotonic() > deadline and not select.select([connection], [], [], 0)[0]:
            raise TimeoutError
    if not connection.recv(1, socket.MSG_PEEK):
        raise ConnectionError("the instrument closed the connection")
