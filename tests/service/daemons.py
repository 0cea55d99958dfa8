"""Runs `chamber serve` and other commands as real processes.

They are forked from one process that has done the imports, which take longer than most tests.
"""

import atexit
import gc
import json
import multiprocessing
import os
import signal
import sys
import tempfile
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from importlib.metadata import entry_points
from pathlib import Path

import httpx

from chamber.service import wall_clock
from chamber.service.address import API, read_token
from chamber.service.client import Client

DEADLINE_S = 120

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(
    [
        *("chamber.cli", "chamber.service.server", "chamber.service.client", "pytest"),
        *("alembic.command", "sqlalchemy.dialects.sqlite", "scipy.fft", "scipy.linalg"),
        *("httpcore", "anyio._backends._asyncio", "uvicorn.protocols.http.auto"),
        *(plugin.module for plugin in entry_points(group="chamber")),
    ]
)


@atexit.register
def _leave_nothing_running():
    for process in multiprocessing.active_children():
        process.kill()


def until(condition):
    """The first true value that the function returns."""
    deadline = time.monotonic() + DEADLINE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def set_clock(home, moment):
    """Set the time of day for this workspace's daemons, running or not. It ticks on from there."""
    shift = datetime.fromisoformat(moment) - datetime.now(UTC)
    draft = home / "clock.new"
    draft.write_text(str(shift.total_seconds()), encoding="utf-8")
    draft.replace(home / "clock")


def _follow_set_clock(home):
    class SetClock(datetime):
        @classmethod
        def now(cls, tz=None):
            shift = float((home / "clock").read_text(encoding="utf-8"))
            return datetime.now(tz) + timedelta(seconds=shift)

    if (home / "clock").exists():
        wall_clock.datetime = SetClock


def _chamber(home, arguments, streams):
    from chamber.cli import main

    gc.freeze()  # Otherwise each collection copies every page that was inherited.
    for number, name in enumerate(("in", "out", "err")):
        os.dup2(os.open(streams / name, os.O_RDWR), number)
    sys.stdin = open(0, encoding="utf-8", closefd=False)  # noqa: SIM115
    signal.signal(signal.SIGINT, signal.default_int_handler)
    _follow_set_clock(home)
    sys.argv = ["chamber", *arguments, "--home", str(home)]
    main()


class Command:
    """A `chamber` command that has been started."""

    def __init__(self, home, *arguments, typed=""):
        self._streams = Path(tempfile.mkdtemp(prefix=f"{arguments[0]}-", dir=home.parent))
        for name, text in (("in", typed), ("out", ""), ("err", "")):
            (self._streams / name).write_text(text, encoding="utf-8")
        words = [str(argument) for argument in arguments]
        self.process = _forks.Process(target=_chamber, args=(home, words, self._streams))
        self.process.start()

    @property
    def out(self):
        return (self._streams / "out").read_text(encoding="utf-8")

    @property
    def err(self):
        return (self._streams / "err").read_text(encoding="utf-8")

    def json(self):
        assert self.wait() == 0, self.err
        return json.loads(self.out)

    def wait(self):
        self.process.join(DEADLINE_S)
        if self.process.is_alive():
            self.process.kill()
            raise AssertionError(f"it never ended: {self.err}")
        return self.process.exitcode

    def end(self, how=signal.SIGTERM):
        if self.process.is_alive():
            os.kill(self.process.pid, how)
        return self.wait()


class RunningDaemon(Command):
    def __init__(self, home):
        home.mkdir(exist_ok=True)
        super().__init__(home, "serve", "--port", 0)
        until(lambda: self.out.endswith("\n") or not self.process.is_alive())
        assert self.out, self.err
        self.home = home
        self.link = self.out.split()[-1]
        self.url = self.link.partition("/sign-in")[0]
        self.client = Client(home)
        self.http = httpx.Client(
            base_url=self.url + API,
            headers={"authorization": f"Bearer {read_token(home)}"},
            timeout=DEADLINE_S,
            trust_env=False,
            verify=False,
        )

    def kill(self):
        self.end(signal.SIGKILL)


@contextmanager
def running_daemon(home):
    daemon = RunningDaemon(home)
    try:
        yield daemon
    finally:
        daemon.client.close()
        daemon.http.close()
        daemon.kill()  # Quicker than a clean end, which a test can ask for with `end`.
    assert "Traceback" not in daemon.err, daemon.err
