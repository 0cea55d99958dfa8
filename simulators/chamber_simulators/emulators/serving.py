"""Puts an emulated device on a loopback socket or a pseudo-terminal."""

import contextlib
import logging
import os
import random
import select
import socket
import sys
import threading
import time
from collections.abc import Callable
from typing import Self

from chamber.errors import InputError

log = logging.getLogger(__name__)

_POLL_S = 0.002
_FRAGMENT_GAP_S = 0.0003
_REPLIES_ALL_CUT = 100


class Device:
    """An instrument as the wire sees it. One thread makes every call, and sends what it returns."""

    def connect(self) -> bytes:
        """A client has connected. A pseudo-terminal cannot tell, and calls this once."""
        return b""

    def receive(self, data: bytes) -> bytes:
        """Bytes have arrived, cut anywhere. Raising ConnectionError hangs up."""
        raise NotImplementedError

    def poll(self) -> bytes:
        """Called every few milliseconds, for replies that come late or unasked."""
        return b""


class Server:
    """Serves from the moment it is made until it is closed."""

    url: str
    """For pyserial."""
    visa: str
    """For PyVISA."""

    def __init__(self, device: Device, fragment: bool) -> None:
        self.device = device
        self._fragment = fragment
        self._random = random.Random(0)
        self._replies = 0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(timeout=5)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _serve(self) -> None:
        raise NotImplementedError

    def _send(self, write: Callable[[bytes], int], reply: bytes) -> None:
        if not reply:
            return
        self._replies += 1
        # Every gap costs time, so in a long exchange only some replies have one.
        due = self._replies <= _REPLIES_ALL_CUT or self._random.random() < 0.1
        cut = self._random.randrange(len(reply)) if self._fragment and due else 0
        if cut:
            self._send_whole(write, reply[:cut])
            time.sleep(_FRAGMENT_GAP_S)
        self._send_whole(write, reply[cut:])

    def _send_whole(self, write: Callable[[bytes], int], data: bytes) -> None:
        while data and not self._closing.is_set():
            try:
                data = data[write(data) :]
            except BlockingIOError:
                time.sleep(_POLL_S)


class SocketServer(Server):
    """One client at a time: a new one displaces the last, as on many instruments."""

    host = "127.0.0.1"

    def __init__(self, device: Device, fragment: bool = True, port: int = 0) -> None:
        self._listener = socket.create_server((self.host, port))
        self._client: socket.socket | None = None
        self._bell, self._bell_push = socket.socketpair()
        self._dropping = threading.Event()
        self.port: int = self._listener.getsockname()[1]
        self.url = f"socket://{self.host}:{self.port}"
        self.visa = f"TCPIP::{self.host}::{self.port}::SOCKET"
        super().__init__(device, fragment)

    def close(self) -> None:
        self._closing.set()
        self._bell_push.close()  # Wakes the thread.
        super().close()

    def drop(self) -> None:
        """Hang up on the client, and return when that is done."""
        self._dropping.set()
        while self._dropping.is_set() and self._thread.is_alive():
            time.sleep(_POLL_S)

    def _serve(self) -> None:
        with self._listener, self._bell:
            while not self._closing.is_set():
                try:
                    self._exchange()
                except OSError:
                    self._hang_up()
                except Exception:
                    log.exception("%s failed", type(self.device).__name__)
                    self._hang_up()
                if self._dropping.is_set():
                    self._hang_up()
                    self._dropping.clear()
            self._hang_up()

    def _exchange(self) -> None:
        client = self._client
        sockets = [self._listener, self._bell, *([client] if client else [])]
        ready = select.select(sockets, [], [], _POLL_S if client else 10 * _POLL_S)[0]
        # The old client's last words, such as a stop, come before the new client.
        if client in ready and client:
            if not (data := client.recv(65536)):
                raise ConnectionError
            self._acknowledge_at_once(client)
            self._send(client.send, self.device.receive(data))
        elif self._listener in ready:
            self._hang_up()
            client = self._client = self._listener.accept()[0]
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client.setblocking(False)
            self._send(client.send, self.device.connect())
        late = self.device.poll()
        if client:
            self._send(client.send, late)

    @staticmethod
    def _acknowledge_at_once(client: socket.socket) -> None:
        """Or a client that writes twice in a row waits 40 ms for a delayed acknowledgement."""
        if sys.platform == "linux":
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None


class TerminalServer(Server):
    def __init__(self, device: Device, fragment: bool = True) -> None:
        if sys.platform == "win32":
            raise InputError("Windows has no pseudo-terminals. Serve the emulators over TCP.")
        import tty

        # Holding the client's end open keeps the terminal alive between clients.
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.url = os.ttyname(self._theirs)
        self.visa = f"ASRL{self.url}::INSTR"
        super().__init__(device, fragment)

    def _serve(self) -> None:
        self._send(self._write, self.device.connect())
        while not self._closing.is_set():
            try:
                # A serial line cannot hang up: it just says nothing.
                with contextlib.suppress(ConnectionError):
                    self._exchange()
            except Exception:
                log.exception("%s failed", type(self.device).__name__)
        os.close(self._ours)
        os.close(self._theirs)

    def _exchange(self) -> None:
        if select.select([self._ours], [], [], _POLL_S)[0]:
            self._send(self._write, self.device.receive(os.read(self._ours, 65536)))
        self._send(self._write, self.device.poll())

    def _write(self, data: bytes) -> int:
        return os.write(self._ours, data)
