"""Scans that repeat."""

from fastapi import APIRouter

from chamber.service.messages import Schedule
from chamber.service.requests import ScheduleRequest
from chamber.service.routes.common import TheDaemon

router = APIRouter(tags=["Schedules"])


@router.get("/schedules")
def schedules(daemon: TheDaemon) -> list[Schedule]:
    """The repeating scans. One that was submitted for a single time is in the status's queue."""
    return daemon.timetable.schedules()


@router.post("/schedules", status_code=201)
def add_schedule(daemon: TheDaemon, request: ScheduleRequest) -> Schedule:
    """Check a scan now, and queue it each time that its cron expression comes due."""
    return daemon.timetable.add_schedule(request)


@router.delete("/schedules/{schedule}", status_code=204)
def remove_schedule(daemon: TheDaemon, schedule: int) -> None:
    """End a schedule. A run that it has already queued stays."""
    daemon.timetable.remove_schedule(schedule)
