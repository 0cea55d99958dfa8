import contextlib
import socket

import pytest

from chamber.drivers import InstantClock, InstrumentError, LinkError, SerialLink, SerialSettings
from chamber_simulators.emulators.serving import Device, SocketServer, TerminalServer


class Echo(Device):
    def receive(self, data):
        return data


@contextlib.contextmanager
def opened(address):
    link = SerialLink(SerialSettings(address=address, timeout=30), InstantClock())
    link.open()
    with contextlib.closing(link):
        yield link


@pytest.mark.parametrize("server", [SocketServer, TerminalServer])
def test_replies_in_fragments_are_read_whole(server):
    with server(Echo()) as served, opened(served.url) as link:
        link.write(b" one\x1b\r\n" + bytes(range(256)) + b"two> ")
        assert link.read_line() == "one?"
        assert link.read_exactly(256) == bytes(range(256))
        assert link.read_until(b"> ") == b"two"
        with pytest.raises(LinkError, match="did not answer in time"):
            link.read_line(timeout_s=0.01)


def test_a_closed_peer_is_a_lost_link():
    with SocketServer(Echo()) as served, opened(served.url) as link:
        link.write(b"\n")
        link.read_line()
        served.drop()
        with pytest.raises(LinkError, match="was lost"):
            link.read_line()


def test_a_port_is_not_shared():
    with (
        TerminalServer(Echo()) as served,
        opened(served.url),
        pytest.raises(LinkError, match="no other program"),
        opened(served.url),
    ):
        pass


def test_a_bad_address_is_not_worth_retrying():
    with pytest.raises(InstrumentError, match="COM3") as failure, opened("tcp://127.0.0.1"):
        pass
    assert not isinstance(failure.value, LinkError)


@pytest.mark.parametrize("level", [True, False])
def test_dtr_and_rts_are_at_one_level_from_the_start(level):
    link = SerialLink(SerialSettings(address="loop://"), InstantClock(), dtr=level)
    link.open()
    with contextlib.closing(link):
        # The loopback port wires DTR to DSR, and RTS to CTS.
        assert (link._port.dsr, link._port.cts) == (level, level)


def test_a_socket_holds_no_write_back():
    with SocketServer(Echo()) as served, opened(served.url) as link:
        assert link._port._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
