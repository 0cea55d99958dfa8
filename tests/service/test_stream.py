"""Readers of the event stream that stall or vanish."""

import http.client
import json
import socket
import struct
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

from chamber.service.address import API, read_token
from tests.service.benches import scan, until_status, write_bench
from tests.service.daemons import running_daemon

READERS = 20
# One cut gives an estimate for every two samples, and 201 frequencies make each a large one.
WIDE = scan(step=2, frequencies={"start": "1 GHz", "stop": "2 GHz", "points": 201})
WIDE["plan"]["cuts"] = [0]
SWEEPS = 170


def stalled_reader(daemon):
    link = socket.socket()
    link.settimeout(60)
    link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    link.connect(("127.0.0.1", urlsplit(daemon.url).port))
    token = read_token(daemon.home)
    request = f"GET {API}/events HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer {token}"
    link.sendall(f"{request}\r\n\r\n".encode())
    assert link.recv(12, socket.MSG_PEEK | socket.MSG_WAITALL) == b"HTTP/1.1 200"
    return link


def vanish(link):
    link.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    link.close()


def memory_mb(daemon):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text(encoding="utf-8")
    return int(status.split("RssAnon:")[1].split()[0]) / 1024


def measure_nearly_all(client):
    """The receiver fails near the end, which spares the test a long analysis."""
    run = client.submit(WIDE, attended=True).run
    assert until_status(client, run, "failed").samples == SWEEPS


def estimates_left_for(link, run):
    """The sample counts in the run's estimates that a reader gets once it reads again."""
    response = http.client.HTTPResponse(link)
    response.begin()
    counts = []
    while not counts or counts[-1] < SWEEPS - 2:
        line = response.readline()
        assert line
        if line.startswith(b'data: {"run":%d,' % run):
            counts.append(json.loads(line[6:])["samples"])
    return counts


def test_readers_that_stall_or_vanish_hold_up_nothing_and_are_not_buffered_for(home):
    write_bench(home, f"[simulator.faults]\nfail_after_sweeps = {SWEEPS}")
    with running_daemon(home) as daemon, ExitStack() as links:
        measure_nearly_all(daemon.client)
        alone_mb = memory_mb(daemon)
        stalled = [links.enter_context(stalled_reader(daemon)) for _ in range(READERS)]
        for _ in range(READERS):
            vanish(stalled_reader(daemon))

        measure_nearly_all(daemon.client)
        assert memory_mb(daemon) - alone_mb < 2 * READERS  # The estimates come to 20 MB.
        counts = estimates_left_for(stalled[0], run=2)
        assert len(counts) < SWEEPS / 2 - 20
        assert daemon.end() == 0
