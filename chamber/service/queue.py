"""Which run may start, and when. The rows are the truth; a copy in memory answers at once."""

import logging
import threading
from collections.abc import Callable
from datetime import datetime, timedelta

from chamber.errors import StateError
from chamber.service.holds import Holds
from chamber.service.messages import Job
from chamber.service.wall_clock import Window, shown, time_zone, utc_now
from chamber.store.schedules import Entry, QueueRows, StoredSchedule, WaitingRun
from chamber.store.status import Status
from chamber.store.store import Store
from chamber.units import format_duration

log = logging.getLogger(__name__)

LONGEST_QUEUE = 1000


def window_of(terms: Entry | StoredSchedule) -> Window | None:
    return Window.parse(terms.window, time_zone(terms.timezone)) if terms.window else None


def first_chance(terms: Entry | StoredSchedule, moment: datetime) -> datetime:
    """This moment, or the opening of the window if that is later."""
    window = window_of(terms)
    return window.next_open(moment) if window else moment


def too_late(start: datetime, timezone: str, grace: timedelta) -> str:
    return (
        f"The daemon was not running at {shown(start, time_zone(timezone)):%Y-%m-%d %H:%M}, "
        f"nor within the grace of {format_duration(grace.total_seconds())} after it."
    )


class JobQueue:
    def __init__(self, store: Store, now: Callable[[], datetime] = utc_now) -> None:
        self.lock = threading.RLock()
        self.now = now
        self._runs = store.runs
        self._rows = QueueRows(store)
        self.waiting = self._rows.waiting()
        self.holds = Holds(self._rows, now)

    def recover(self, *, auto_resume: bool) -> list[int]:
        """Settle what the last daemon left unfinished. Returns the runs that need a person."""
        stranded = []
        for waiting in self._rows.waiting():
            run = waiting.entry.run_id
            if waiting.status == "interrupted" and auto_resume:
                self._runs.change_status(run, "queued", "Resuming, since auto_resume is set.")
            elif waiting.status not in ("queued", "paused"):
                self.dismiss(run)
                if waiting.status == "interrupted":
                    stranded.append(run)
        self.waiting = self._rows.waiting()
        for summary in self._runs.summaries():
            if summary.status == "queued" and not self.has(summary.run):
                self._runs.change_status(summary.run, "interrupted", "It never reached the queue.")
        return stranded

    def check_room(self) -> None:
        if len(self.waiting) >= LONGEST_QUEUE:
            raise StateError(f"The queue is full: {LONGEST_QUEUE} runs are waiting.")

    def add(self, entry: Entry) -> Job:
        with self.lock:
            self._rows.put(entry)
            self.waiting = self._rows.waiting()
            return self.job(entry.run_id)

    def resume(self, run: int, *, force: bool) -> Job:
        """A person wants it to go on now. Its window still applies if it is open."""
        with self.lock:
            status = self._runs.details(run).status
            if status != "queued":
                self._runs.change_status(run, "queued")
            earlier = self._rows.entry(run) or Entry(run, "UTC", self.now())
            window = window_of(earlier)
            self.holds.end_pause(run)
            return self.add(
                Entry(
                    run,
                    earlier.timezone,
                    self.holds.stamp(),
                    window=earlier.window if window and window.is_open(self.now()) else None,
                    schedule_id=earlier.schedule_id,
                    attended=True,
                    force=force,
                )
            )

    def set_aside(self, run: int, status: Status, reason: str) -> None:
        """Take a run that is not being measured out of the queue."""
        with self.lock:
            if self._runs.details(run).status != status:
                self._runs.change_status(run, status, reason)
            self.dismiss(run)
            if status == "cancelled":
                self.holds.end_pause(run)

    def dismiss(self, run: int) -> None:
        self._change(run, waiting=False)

    def drop_failed(self, run: int, reason: str) -> bool:
        """A run that failed before the scan could record it still keeps its reason.
        Returns whether it was such a one."""
        with self.lock:
            self.dismiss(run)
            if unrecorded := self._runs.details(run).status == "queued":
                self._runs.change_status(run, "failed", reason)
            return unrecorded

    def keep(self, run: int) -> None:
        """Leave in the queue a run that was cut short by its window or by the daemon's end."""
        with self.lock:
            self.waiting = self._rows.waiting()
            for job in self.jobs():
                if job.run == run and job.start_at:
                    message = f"Outside {job.window}. It goes on at {job.start_at:%Y-%m-%d %H:%M}."
                    self._runs.add_event(run, "window-closed", message)

    def take(self, entry: Entry) -> None:
        """It stays in the queue until it ends, for the next daemon, but is forced only once."""
        self._change(entry.run_id, force=False)

    def unheeded_stop(self, run: int) -> str | None:
        """What the scan noted, just before it ended, of an instrument that did not stop."""
        last = self._runs.details(run).events[-2:]
        return next((event.message for event in last if event.kind == "not-stopped"), None)

    def has(self, run: int) -> bool:
        return any(waiting.entry.run_id == run for waiting in self.waiting)

    def admit_due(self, grace: timedelta) -> list[int]:
        """Note the start times that have come, after which a wait for the bench is not a miss.
        Returns the runs whose time came too long ago."""
        missed = []
        with self.lock:
            for entry in (waiting.entry for waiting in self.waiting):
                if entry.start_at is None or entry.start_at > self.now():
                    continue
                due = first_chance(entry, entry.start_at)
                if self.now() - due <= grace:
                    self._change(entry.run_id, start_at=None)
                    self.note_if_held(entry)
                else:
                    reason = too_late(due, entry.timezone, grace)
                    self.set_aside(entry.run_id, "missed", reason)
                    missed.append(entry.run_id)
        return missed

    def note_if_held(self, entry: Entry) -> None:
        """So that the morning after shows why nothing was measured."""
        if (hold := self.holds.present) and self._is_held(entry):
            message = f"Its time has come, but it waits for `chamber release`. {hold.reason}"
            self._runs.add_event(entry.run_id, "held", message)
            log.warning("run %d: %s", entry.run_id, message)

    def next_due(self) -> Entry | None:
        for entry in (waiting.entry for waiting in self.waiting):
            if not self._is_held(entry) and self._earliest_start(entry) is None:
                return entry
        return None

    def jobs(self) -> list[Job]:
        return [self._job(waiting) for waiting in self.waiting]

    def job(self, run: int) -> Job:
        return next(self._job(waiting) for waiting in self.waiting if waiting.entry.run_id == run)

    def _is_held(self, entry: Entry) -> bool:
        return self.holds.apply_to(entry.asked_at, attended=entry.attended)

    def _change(self, run: int, **columns: object) -> None:
        with self.lock:
            self._rows.change(run, **columns)
            self.waiting = self._rows.waiting()

    def _earliest_start(self, entry: Entry) -> datetime | None:
        now = self.now()
        start = first_chance(entry, entry.start_at or now)
        return start if entry.start_at or start > now else None

    def _job(self, waiting: WaitingRun) -> Job:
        entry = waiting.entry
        start = self._earliest_start(entry)
        return Job(
            run=entry.run_id,
            name=waiting.name,
            start_at=start and start.astimezone(time_zone(entry.timezone)),
            window=entry.window,
            timezone=entry.timezone,
            schedule=entry.schedule_id,
            held=self._is_held(entry),
        )
