"""Turns requests for a scan, now, later or again and again, into runs in the queue."""

import logging
from contextlib import suppress
from datetime import timedelta

from chamber.errors import InputError
from chamber.scan.listeners import Announcer, RunNotice
from chamber.service.crontab import Crontab
from chamber.service.messages import Job, Schedule
from chamber.service.queue import JobQueue, first_chance, too_late
from chamber.service.requests import ScheduleRequest, Submission, Timing
from chamber.service.wall_clock import Window, parse_start, time_zone
from chamber.store.schedules import Entry, Hold, ScheduleRows, StoredSchedule
from chamber.store.status import Status
from chamber.workspace import Workspace

log = logging.getLogger(__name__)


class Timetable:
    def __init__(self, workspace: Workspace, queue: JobQueue) -> None:
        self._workspace = workspace
        self.queue = queue
        self._rows = ScheduleRows(workspace.store)
        self._announcer = Announcer()

    def recover(self, *, auto_resume: bool) -> None:
        for run in self.queue.recover(auto_resume=auto_resume):
            self.report_failure(
                run, f"The daemon ended while measuring it. Continue with: chamber resume {run}"
            )

    def close(self) -> None:
        self._announcer.finish()

    def submit(self, request: Submission) -> Job:
        timezone = _checked_zone(request, needed=request.at is not None)
        now = self.queue.now()
        start = None if request.at is None else parse_start(request.at, now, time_zone(timezone))
        attended = request.attended and start is None and request.window is None
        self.queue.check_room()
        with self.queue.holds.asking() as asked_at:
            run = self._workspace.enqueue(request.scan)
            log.info("run %d (%r) is queued", run, request.scan.name)
            start = start and max(start, self.queue.now())  # Checking it does not make it late.
            entry = Entry(run, timezone, asked_at, start, request.window, attended=attended)
            return self.queue.add(entry)

    def add_schedule(self, request: ScheduleRequest) -> Schedule:
        timezone = _checked_zone(request, needed=True)
        crontab = Crontab(request.cron, time_zone(timezone))
        with self.queue.holds.asking() as asked_at:
            self._workspace.check(request.scan)
            stored = self._rows.add(
                scan=request.scan.model_dump(mode="json"),
                cron=crontab.expression,
                window=request.window,
                timezone=timezone,
                simulated=self._workspace.bench().is_simulated(),
                next_start=crontab.next_start(self.queue.now()),
                created_at=asked_at,
            )
        log.info("schedule %d (%r) is added", stored.id, request.scan.name)
        return self._describe(stored)

    def remove_schedule(self, schedule: int) -> None:
        self._rows.remove(schedule)
        log.info("schedule %d is removed", schedule)

    def schedules(self) -> list[Schedule]:
        return [self._describe(stored) for stored in self._rows.all()]

    def release_if_nothing_is_held(self, hold: Hold) -> None:
        with self.queue.lock:
            # In the order in which a request passes through them, so that it cannot slip by.
            if not (
                self.queue.holds.apply_to_a_request()
                or any(job.held for job in self.queue.jobs())
                or any(schedule.held for schedule in self.schedules())
            ):
                self.queue.holds.release(hold)

    def advance(self, grace: timedelta) -> None:
        """Act on every start time that has come."""
        for run in self.queue.admit_due(grace):
            self.report_failure(run)
        now = self.queue.now()
        for stored in self._rows.all(due_by=now):
            crontab = Crontab(stored.cron, time_zone(stored.timezone))
            due = first_chance(stored, stored.next_start)
            if due < now - grace:
                self._record(stored, "missed", too_late(due, stored.timezone, grace))
            if due >= now - grace or crontab.next_start(now - grace) <= now:
                self._fire(stored)
            self._rows.advance(stored.id, crontab.next_start(now))

    def check_start(self, entry: Entry) -> None:
        if not entry.attended:
            self._check_bench_is_still(simulated=self._workspace.details(entry.run_id).simulated)

    def _check_bench_is_still(self, *, simulated: bool) -> None:
        """A rehearsal must not move real motors, nor a lost bench file fake a night's data."""
        if self._workspace.bench().is_simulated() != simulated:
            was, now = ("simulated", "real") if simulated else ("real", "simulated")
            raise InputError(
                f"It was submitted to a {was} bench, and the bench is now {now}. Submit it again."
            )

    def report_failure(self, run: int, reason: str | None = None) -> None:
        """Tell the log and the hooks of what no scan was there to announce."""
        details = self._workspace.details(run)
        reason = reason or details.reason
        log.warning("run %d: %s. %s", run, details.status, reason)
        with suppress(InputError):  # A broken bench file names nobody to tell.
            notice = RunNotice(run, details.name, details.simulated, self._workspace.bench().notify)
            self._announcer.announce("chamber_run_failed", run=notice, reason=reason)

    def _fire(self, stored: StoredSchedule) -> None:
        """A schedule has one run in the queue at most, so starts never pile up."""
        for entry in (waiting.entry for waiting in self.queue.waiting):
            if entry.schedule_id == stored.id:
                message = f"Schedule {stored.id} came due again before this run had ended."
                self._workspace.store.runs.add_event(entry.run_id, "start-skipped", message)
                return
        try:
            self._check_bench_is_still(simulated=stored.simulated)
            run = self._workspace.enqueue(stored.scan)
        except InputError as error:
            self._record(stored, "failed", str(error))
            return
        log.info("run %d is queued by schedule %d", run, stored.id)
        entry = Entry(run, stored.timezone, stored.created_at, None, stored.window, stored.id)
        self.queue.add(entry)
        self.queue.note_if_held(entry)

    def _record(self, stored: StoredSchedule, status: Status, reason: str) -> None:
        """A start that came to nothing is still listed among the runs."""
        run = self._workspace.store.runs.create(
            name=stored.scan["name"],
            notes=stored.scan["notes"],
            scan=stored.scan,
            status=status,
            reason=f"Schedule {stored.id}: {reason}",
            simulated=stored.simulated,
            planned=0,
        )
        self.report_failure(run)

    def _describe(self, stored: StoredSchedule) -> Schedule:
        return Schedule(
            schedule=stored.id,
            name=stored.scan["name"],
            cron=stored.cron,
            window=stored.window,
            timezone=stored.timezone,
            next_start=stored.next_start.astimezone(time_zone(stored.timezone)),
            held=self.queue.holds.apply_to(stored.created_at),
        )


def _checked_zone(request: Timing, *, needed: bool) -> str:
    if not needed and request.window is None and request.timezone is None:
        return "UTC"
    zone = time_zone(request.timezone)
    if request.window is not None:
        Window.parse(request.window, zone)
    return zone.key
