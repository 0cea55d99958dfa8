"""The bench: its state, stopping it, moving it and answering it."""

import asyncio
import time
from collections.abc import AsyncIterator

from fastapi import APIRouter, Request
from fastapi.responses import StreamingResponse

from chamber.errors import NotFoundError
from chamber.service.broadcast import server_sent
from chamber.service.daemon import Daemon
from chamber.service.messages import Health, Status, Task
from chamber.service.requests import Move
from chamber.service.routes.common import TheDaemon
from chamber.version import VERSION

router = APIRouter(tags=["Bench"])

_STREAM_POLL_S = 0.1
_HEARTBEAT_S = 5.0
# On Windows a client hears Ctrl-C only when its read returns, and it must halt within a second.
_LONGEST_SILENCE_S = 0.3
# The server keeps a copy of whatever a stalled reader has not taken.
_PIECE_BYTES = 2**16


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get("/health", openapi_extra={"security": []})
async def health(request: Request) -> Health:
    """Whether the daemon is up. The only route that needs no token."""
    return Health(version=VERSION, instance=request.app.state.instance)


@router.get("/status")
async def status(daemon: TheDaemon) -> Status:
    """What the bench is doing, and what is waiting."""
    return daemon.status()


@router.get("/events", response_class=EventStream, status_code=200)
async def events(daemon: TheDaemon) -> EventStream:
    """Server-sent events: "status" (a Status) at each change and at least every 5 s,
    "estimate" (a provisional Result), and "result" (a Result) when measuring ends."""
    return EventStream(_events(daemon), headers={"x-accel-buffering": "no"})


@router.post("/stop")
async def stop(daemon: TheDaemon) -> Status:
    """Halt the axes now, switch the source off, and hold the queue."""
    daemon.halt()
    await asyncio.to_thread(daemon.stop)
    return daemon.status()


@router.post("/release")
def release(daemon: TheDaemon) -> Status:
    """Let a held queue go on."""
    daemon.release()
    return daemon.status()


@router.post("/move", status_code=202)
def move(daemon: TheDaemon, request: Move) -> Task:
    """Start moving axes. Refused while the bench is in use."""
    return daemon.move(request)


@router.post("/home", status_code=202)
def home(daemon: TheDaemon) -> Task:
    """Start homing. Refused while the bench is in use."""
    return daemon.home()


@router.get("/tasks")
async def tasks(daemon: TheDaemon) -> list[Task]:
    """The last 100 uses of the bench since the daemon started, oldest first."""
    return daemon.thread.tasks()


@router.get("/tasks/{task}")
async def task(daemon: TheDaemon, task: int) -> Task:
    """How a move, homing or calibration is going, or how it ended."""
    for known in daemon.thread.tasks():
        if known.task == task:
            return known
    raise NotFoundError(f"The daemon knows no task {task}. It may have restarted.")


@router.post("/prompts/{prompt}", status_code=204)
async def answer(daemon: TheDaemon, prompt: int) -> None:
    """Say that the instruction has been carried out. To decline, stop the bench."""
    daemon.answer(prompt)


async def _events(daemon: Daemon) -> AsyncIterator[bytes]:
    """A client that does not read blocks only its own `yield`."""
    serial, sent, sent_at = daemon.estimates.start, None, 0.0
    nudged_at = 0.0
    yield b"retry: 1000\n\n"
    while not daemon.thread.closing:
        # Read first and sent last, so that a run's estimates all come before the news of its end.
        present, newest = daemon.status(), daemon.estimates.newest
        while serial < newest and (found := daemon.estimates.after(serial)):
            serial, estimate = found
            for start in range(0, len(estimate), _PIECE_BYTES):
                yield estimate[start : start + _PIECE_BYTES]
        if present != sent or time.monotonic() > sent_at + _HEARTBEAT_S:
            sent, sent_at = present, time.monotonic()
            yield server_sent("status", present)
        elif time.monotonic() > max(sent_at, nudged_at) + _LONGEST_SILENCE_S:
            nudged_at = time.monotonic()
            yield b":\n\n"
        await asyncio.sleep(_STREAM_POLL_S)
