"""Apprise, sending to a web server that the test runs on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from chamber.errors import RunFailedError
from tests.service.benches import CRAWLING, scan, until_moving, write_bench
from tests.service.daemons import running_daemon, set_clock, until


@pytest.fixture
def inbox():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["content-length"])))
            if self.path == "/":
                server.messages.append(message)
            self.send_response(200 if self.path == "/" else 500)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.messages = []
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        yield server
        server.shutdown()


def test_word_is_sent_and_a_failing_service_harms_nothing(home, inbox):
    place = f"127.0.0.1:{inbox.server_port}"
    urls = ["nothing://hunter2", f"json://me:hunter2@{place}/broken", f"json://{place}/"]
    notify = f"[notify]\nurls = {json.dumps(urls)}"
    with running_daemon(write_bench(home, notify)) as daemon:
        client = daemon.client
        assert client.wait(client.submit(scan(step=20, name="horn A")).run).status == "complete"
        until(lambda: inbox.messages)
        write_bench(home, f"[simulator.faults]\nlimit_at_move = 2\n{notify}")
        with pytest.raises(RunFailedError):
            client.wait(client.submit(scan()).run)
        until(lambda: len(inbox.messages) == 2)
        assert "hunter2" not in daemon.http.get("/runs/1").text

    finished, failed = inbox.messages
    assert finished["title"] == "Simulated run 1 finished: horn A"
    assert "1 GHz: directivity 9.54 dBi" in finished["message"]
    assert (failed["type"], failed["title"]) == ("failure", "Simulated run 2 failed: beam")
    assert "limit switch" in failed["message"]
    log = (home / "chamber.log").read_text(encoding="utf-8")
    assert "URL 1 in [notify]" in log
    assert "URL 2 in [notify]" in log
    assert "hunter2" not in log


def test_word_is_sent_of_a_run_that_a_crash_cut_short(home, inbox):
    notify = f'[notify]\nurls = ["json://127.0.0.1:{inbox.server_port}/"]'
    with running_daemon(write_bench(home, f"{CRAWLING}\n{notify}")) as daemon:
        daemon.client.submit(scan())
        until_moving(home)
    with running_daemon(home):
        assert "chamber resume 1" in until(lambda: inbox.messages)[0]["message"]


def test_word_is_sent_of_starts_that_came_to_nothing(home, inbox):
    notify = f'[notify]\nurls = ["json://127.0.0.1:{inbox.server_port}/"]'
    set_clock(home, "2027-01-05T18:00Z")
    with running_daemon(write_bench(home, notify)) as daemon:
        daemon.client.submit(scan(), at="19:00", timezone="UTC")
        daemon.client.add_schedule(scan(), "0 22 * * *", timezone="UTC")
        write_bench(home, f"[mount.azimuth]\nmin = -10\nmax = 10\n{notify}")
        set_clock(home, "2027-01-05T22:00Z")
        until(lambda: len(inbox.messages) == 2)
        runs = daemon.client.runs()
    assert [(run.status, run.simulated) for run in runs] == [("missed", True), ("failed", True)]
    assert "azimuth" in runs[1].reason
    assert [message["message"] for message in inbox.messages] == [run.reason for run in runs]
