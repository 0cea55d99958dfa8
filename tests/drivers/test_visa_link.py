import socket
import threading

import pytest

from chamber.drivers import (
    BadReadingError,
    InstrumentError,
    LinkError,
    Stopped,
    VisaLink,
    VisaSettings,
)
from chamber_simulators.emulators.serving import Device, SocketServer


class Scripted(Device):
    """Answers from a table, and answers LATE? once it is released."""

    def __init__(self):
        self.replies = {b"WHO?\n": b"me\n"}
        self.release = threading.Event()
        self._owed = b""

    def connect(self):
        self._owed = b""
        return b""

    def receive(self, data):
        if data == b"BYE?\n":
            raise ConnectionError
        if data == b"LATE?\n":
            self._owed = b"late\n"
        return self.poll() + self.replies.get(data, b"")

    def poll(self):
        if not self.release.is_set():
            return b""
        owed, self._owed = self._owed, b""
        return owed


@pytest.fixture
def server():
    with SocketServer(Scripted()) as server:
        yield server


@pytest.fixture
def connect(server):
    links = []

    def connect(timeout=60, address=server.visa):
        links.append(VisaLink(VisaSettings(address=address, timeout=timeout)))
        links[-1].open()
        return links[-1]

    yield connect
    for link in links:
        link.close()


def test_a_late_reply_never_answers_the_next_query(server, connect):
    link = connect(timeout=0.5)
    with pytest.raises(LinkError, match=r"did not answer LATE\? within 0\.5 s"):
        link.query("LATE?")
    server.device.release.set()
    assert link.query("WHO?", extra_s=60) == "me"


def test_a_slow_reply_is_given_its_extra_time(server, connect):
    link = connect(timeout=0.1)
    threading.Timer(0.3, server.device.release.set).start()
    assert link.query("LATE?", extra_s=60) == "late"


def test_the_operators_stop_ends_a_wait(connect):
    class StoppedClock:
        def sleep(self, seconds):
            raise Stopped

    link = connect(timeout=3600)
    with pytest.raises(Stopped):
        link.query("LATE?", clock=StoppedClock())
    assert link.query("WHO?") == "me"


def test_a_peer_that_hangs_up_is_not_waited_for(connect):
    with pytest.raises(LinkError, match="closed the connection"):
        connect(timeout=3600).query("BYE?")


def test_a_port_that_nobody_listens_on_is_named(connect):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"TCPIP::127.0.0.1::{deaf.getsockname()[1]}::SOCKET"
        with pytest.raises(LinkError, match="refused"):
            connect(address=address).query("WHO?")


def test_a_bad_address_is_not_worth_retrying(connect):
    with pytest.raises(InstrumentError, match="An address looks like") as caught:
        connect(address="my analyser")
    assert not isinstance(caught.value, LinkError)


def test_closing_one_link_leaves_the_others(connect):
    with SocketServer(Scripted()) as other:
        link = connect()
        connect(address=other.visa).close()
        assert link.query("WHO?") == "me"


def test_a_command_is_one_line(connect):
    with pytest.raises(InstrumentError, match="not one line"):
        connect().write("WHO?\n*RST")


@pytest.mark.parametrize("reply", [b"#14a\nb\n\n", b"#204a\nb\n\r\n", b"#0a\nb\n\n"])
def test_blocks_are_read_by_length(reply, server, connect):
    server.device.replies[b"DATA?\n"] = reply
    link = connect()
    assert link.query_block("DATA?", 4) == b"a\nb\n"
    assert link.query("WHO?") == "me"


@pytest.mark.parametrize("reply", [b"1,2\n", b"#18abcdefgh\n", b"#14abcde\n"])
def test_a_block_of_another_size_is_refused(reply, server, connect):
    server.device.replies[b"DATA?\n"] = reply
    with pytest.raises(BadReadingError):
        connect().query_block("DATA?", 4)
