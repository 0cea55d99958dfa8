import socket
import sys

import pytest
import serial

from chamber_simulators.emulators.serving import Device, SocketServer, TerminalServer

DEADLINE_S = 60


class Shouter(Device):
    def __init__(self):
        self.late = b""

    def connect(self):
        return b"ready\n"

    def receive(self, data):
        if data == b"!":
            raise ConnectionError
        if data == b"?":
            raise ValueError("a mistake in the emulator")
        return data.upper()

    def poll(self):
        late, self.late = self.late, b""
        return late


def connect(server):
    with socket.create_connection((server.host, server.port), DEADLINE_S) as client:
        stream = client.makefile("rwb", buffering=0)
    assert stream.readline() == b"ready\n"
    return stream


def test_a_socket_carries_replies_and_late_words():
    with SocketServer(Shouter()) as server, connect(server) as client:
        assert server.host == "127.0.0.1"
        client.write(b"hello\n")
        assert client.readline() == b"HELLO\n"
        server.device.late = b"done\n"
        assert client.readline() == b"done\n"


def test_a_new_client_displaces_the_last():
    with SocketServer(Shouter()) as server, connect(server) as first, connect(server):
        assert first.read(1) == b""


@pytest.mark.parametrize("cause", [b"!", b"?", None], ids=["device", "mistake", "drop"])
def test_it_serves_again_after_hanging_up(cause):
    with SocketServer(Shouter()) as server:
        with connect(server) as client:
            client.write(cause) if cause else server.drop()
            assert client.read(1) == b""
        connect(server).close()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_a_terminal_outlasts_its_clients_and_passes_every_byte():
    with TerminalServer(Shouter()) as server:
        for _ in range(2):
            with serial.Serial(server.url, timeout=DEADLINE_S) as port:
                port.write(b"a\x03\x11\r\n\xff.")
                assert port.read_until(b".").endswith(b"A\x03\x11\r\n\xff.")
