"""Runs: planning, queueing, steering and listing them."""

from fastapi import APIRouter

from chamber.scan.new_run import checked_plan
from chamber.scan.planning.plan import PlanSummary
from chamber.scan.settings.scan_file import Scan
from chamber.service.messages import Job
from chamber.service.requests import Resumption, Submission
from chamber.service.routes.common import TheDaemon
from chamber.store.records import RunDetails, RunSummary
from chamber.store.status import Status
from chamber.workspace import Workspace

router = APIRouter(tags=["Runs"])

_UNFORCED = Resumption()


@router.post("/plans")
async def plan(daemon: TheDaemon, scan: Scan, points: bool = True) -> PlanSummary:
    """A dry run: points, criterion, limits and duration. Moves nothing and stores nothing."""
    return await daemon.readers.run(_plan, scan, points)


@router.post("/runs", status_code=201)
def submit(daemon: TheDaemon, request: Submission) -> Job:
    """Check a scan against the bench now, and queue it."""
    job = daemon.timetable.submit(request)
    daemon.start_next()
    return job


@router.get("/runs")
def runs(
    daemon: TheDaemon, search: str | None = None, status: Status | None = None
) -> list[RunSummary]:
    """All runs, oldest first, or those whose name or notes hold the text."""
    return daemon.workspace.runs(search=search, status=status)


@router.get("/runs/{run}")
def details(daemon: TheDaemon, run: int) -> RunDetails:
    """A run's state, settings, instruments and history."""
    return daemon.workspace.details(run)


@router.post("/runs/{run}/pause")
def pause(daemon: TheDaemon, run: int) -> RunDetails:
    """Pause after the present sample, and hold the queue until it is resumed or cancelled."""
    daemon.pause(run)
    return daemon.workspace.details(run)


@router.post("/runs/{run}/resume")
def resume(daemon: TheDaemon, run: int, request: Resumption = _UNFORCED) -> Job:
    """Measure what a paused, interrupted or failed run lacks, or start a waiting one now.
    One that is being measured is left to go on."""
    return daemon.resume(run, force=request.force)


@router.post("/runs/{run}/stop")
def stop_run(daemon: TheDaemon, run: int) -> RunDetails:
    """As /stop if this run has the bench. If it is waiting, only take it out of the queue."""
    daemon.interrupt(run)
    return daemon.workspace.details(run)


@router.post("/runs/{run}/cancel")
def cancel(daemon: TheDaemon, run: int) -> RunDetails:
    """End a run for good, at once. Its samples are kept, and the queue goes on."""
    daemon.cancel(run)
    return daemon.workspace.details(run)


def _plan(workspace: Workspace, scan: Scan, points: bool) -> PlanSummary:
    return checked_plan(workspace.store, scan, workspace.bench()).summary(points=points)
