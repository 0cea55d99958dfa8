"""Follows the daemon's work from a terminal, as if the work were being done here."""

from __future__ import annotations

import io
import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from chamber.analysis.results import Result
from chamber.cli.common import say
from chamber.errors import ChamberError
from chamber.scan.driving.signals import termination_raises, uninterrupted
from chamber.scan.listeners import Progress, ProgressListener, harmless
from chamber.service.messages import Job, Prompt, Status

if TYPE_CHECKING:
    from chamber.analysis.calibration import Calibration
    from chamber.scan.settings.calibration_request import CalibrationRequest
    from chamber.service.client import Client


def start_run(client: Client, request: Callable[[], Job]) -> int:
    """Submit or resume a run. The daemon acts on a request even if its sender has gone, so
    Ctrl-C and SIGTERM wait for the answer, and then stop the run."""
    deferred: list[int] = []
    handlers = {
        ending: signal.signal(ending, lambda number, _frame: deferred.append(number))
        for ending in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        run = request().run
    finally:
        for ending, handler in handlers.items():
            signal.signal(ending, handler)
    with stopping_if_ended(client, run):
        for number in deferred:
            signal.raise_signal(number)
    return run


def follow_run(client: Client, run: int, on_progress: ProgressListener) -> Result:
    """As `watch_run`, but Ctrl-C and SIGTERM stop the scan."""
    with stopping_if_ended(client, run):
        _mention_what_is_held(client)  # Or the operator resumes, goes home and loses the night.
        return watch_run(client, run, harmless(on_progress))


def watch_run(client: Client, run: int, on_progress: ProgressListener) -> Result:
    return client.wait(run, _RunListener(run, on_progress, TerminalPrompts(client)))


def calibrate_through(client: Client, request: CalibrationRequest) -> Calibration:
    with stopping_if_ended(client):
        return client.calibrate(request, TerminalPrompts(client))


@contextmanager
def stopping_if_ended(client: Client, run: int | None = None) -> Iterator[None]:
    """Work that this command began does not outlive it."""
    try:
        with termination_raises():
            yield
    except ChamberError:
        raise
    except BaseException:
        with uninterrupted(), suppress(ChamberError):
            client.stop(run)
            _mention_what_is_held(client)
        raise


def _mention_what_is_held(client: Client) -> None:
    if any(each.held for each in client.status().queue + client.schedules()):
        say("What was queued or scheduled before waits for: chamber release", style="yellow")


def describe_wait(job: Job) -> str:
    if not job.start_at:
        return "is held until: chamber release" if job.held else "starts when the bench is free"
    held = ", but is held until: chamber release" if job.held else ""
    return f"starts {job.start_at:%a %Y-%m-%d %H:%M:%S} ({job.timezone}){held}"


class TerminalPrompts:
    """Shows the operator's prompts, and answers one at Enter. The page may answer it first."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._prompt: Prompt | None = None
        self._reading = False
        self._elsewhere = ""

    def __call__(self, event: Status | Result) -> None:
        if not isinstance(event, Status) or event.prompt == self._prompt:
            return
        self._prompt = event.prompt
        self._elsewhere = ", or in: chamber watch" if event.run else "."
        if event.prompt:
            say(f"{event.prompt.instruction} Then press Enter.", style="bold")
            if not self._reading:
                self._reading = True
                threading.Thread(target=self._answer_at_enter, daemon=True).start()

    def _answer_at_enter(self) -> None:
        line = b""
        # Unbuffered, since Python cannot exit cleanly while a thread waits on sys.stdin.
        with suppress(OSError), io.FileIO(0, closefd=False) as keyboard:
            line = keyboard.readline()
        prompt, self._reading = self._prompt, False
        if not line:
            say(f"There is no keyboard here. Answer on the page{self._elsewhere}")
        elif prompt:
            with suppress(ChamberError):
                self._client.answer(prompt.prompt)


class _RunListener:
    """Turns the daemon's events into what a scan in this process would report."""

    def __init__(self, run: int, on_progress: ProgressListener, prompts: TerminalPrompts) -> None:
        self._run = run
        self._on_progress = on_progress
        self._prompts = prompts
        self._status: Status | None = None
        self._wait = ""

    def __call__(self, event: Status | Result) -> None:
        if isinstance(event, Result):
            if event.run == self._run and event.status == "running":
                self._report(event.samples, event.planned or event.samples, event)
        elif event.run == self._run:
            self._status = event
            self._prompts(event)
            if event.progress:
                self._report(event.progress.samples, event.progress.planned, None)
        else:
            wait = next(describe_wait(job) for job in event.queue if job.run == self._run)
            if wait != self._wait:
                self._wait = wait
                say(f"Run {self._run} {wait}")

    def _report(self, samples: int, planned: int, estimate: Result | None) -> None:
        last = self._status.progress if self._status else None
        progress = Progress(
            run=self._run,
            samples=samples,
            planned=planned,
            theta_deg=last.theta_deg if last else math.nan,
            phi_deg=last.phi_deg if last else math.nan,
            level_db=last.level_db if last and last.level_db is not None else math.nan,
            angles=dict(self._status.angles.items()) if self._status else {},
            remaining_s=last.remaining_s if last else 0.0,
            estimate=estimate,
        )
        self._on_progress(progress)
