"""Which run may start, and when. The rows are the truth; a copy in memory answers at once."""

import threading
from collections.abc import Callable
from datetime import datetime, timedelta

from chamber.errors import StateError
from chamber.service.messages import Job
from chamber.service.wall_clock import Window, shown, time_zone, utc_now
from chamber.store.schedules import Entry, Hold, HoldCause, QueueRows, WaitingRun
from chamber.store.status import Status
from chamber.store.store import Store
from chamber.units import format_duration

LONGEST_QUEUE = 1000
_GRAVITY: list[HoldCause] = ["pause", "stop", "fault"]


def window_of(entry: Entry) -> Window | None:
    return Window.parse(entry.window, time_zone(entry.timezone)) if entry.window else None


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
        self.hold = self._rows.hold()

    def recover(self, *, auto_resume: bool) -> None:
        """Settle what the last daemon left unfinished."""
        for waiting in self._rows.waiting():
            run = waiting.entry.run_id
            if waiting.status == "interrupted" and auto_resume:
                self._runs.change_status(run, "queued", "Resuming, since auto_resume is set.")
            elif waiting.status not in ("queued", "paused"):
                self.dismiss(run)
        self.waiting = self._rows.waiting()
        for summary in self._runs.summaries():
            if summary.status == "queued" and not self.has(summary.run):
                self._runs.change_status(summary.run, "interrupted", "It never reached the queue.")

    def check_room(self) -> None:
        if len(self.waiting) >= LONGEST_QUEUE:
            raise StateError(f"The queue is full: {LONGEST_QUEUE} runs are waiting.")

    def add(self, entry: Entry) -> Job:
        with self.lock:
            self._rows.put(entry)
            self.waiting = self._rows.waiting()
            return next(job for job in self.jobs() if job.run == entry.run_id)

    def resume(self, run: int, *, force: bool) -> Job:
        """A person wants it to go on now. Its window still applies if it is open."""
        with self.lock:
            status = self._runs.details(run).status
            if status != "queued":
                self._runs.change_status(run, "queued")
            earlier = self._rows.entry(run) or Entry(run, "UTC", self.now())
            window = window_of(earlier)
            if status == "paused":
                self._end_pause()
            return self.add(
                Entry(
                    run,
                    earlier.timezone,
                    self.now(),
                    window=earlier.window if window and window.is_open(self.now()) else None,
                    schedule_id=earlier.schedule_id,
                    attended=True,
                    force=force,
                )
            )

    def set_aside(self, run: int, status: Status, reason: str) -> None:
        """Take a run that is not being measured out of the queue."""
        with self.lock:
            before = self._runs.details(run).status
            if before != status:
                self._runs.change_status(run, status, reason)
            self.dismiss(run)
            if (before, status) == ("paused", "cancelled"):
                self._end_pause()

    def dismiss(self, run: int) -> None:
        self._change(run, waiting=False)

    def drop_failed(self, run: int, reason: str) -> None:
        """A run that failed before the scan could record it still keeps its reason."""
        with self.lock:
            self.dismiss(run)
            if self._runs.details(run).status == "queued":
                self._runs.change_status(run, "failed", reason)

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
                if self.now() - max(entry.start_at, entry.asked_at) <= grace:
                    self._change(entry.run_id, start_at=None)
                else:
                    reason = too_late(entry.start_at, entry.timezone, grace)
                    self.set_aside(entry.run_id, "missed", reason)
                    missed.append(entry.run_id)
        return missed

    def next_due(self) -> Entry | None:
        for entry in (waiting.entry for waiting in self.waiting):
            held = self.holds(entry.asked_at, attended=entry.attended)
            if not held and self._earliest_start(entry) is None:
                return entry
        return None

    def jobs(self) -> list[Job]:
        return [self._job(waiting) for waiting in self.waiting]

    def holds(self, asked_at: datetime, *, attended: bool = False) -> bool:
        """A stop or pause holds what was asked for before it. A fault holds later ones too."""
        hold = self.hold
        return hold is not None and (
            asked_at <= hold.since or (hold.cause == "fault" and not attended)
        )

    def put_on_hold(self, cause: HoldCause, reason: str) -> None:
        """In force at once, even when the disk is full or the database is busy."""
        earlier = self.hold
        if earlier and _GRAVITY.index(earlier.cause) > _GRAVITY.index(cause):
            cause, reason = earlier.cause, earlier.reason
        self.hold = Hold(cause, reason, self.now())

    def save_hold(self) -> None:
        with self.lock:
            self._rows.set_hold(self.hold)

    def release(self, hold: Hold | None) -> None:
        """Lift this hold, unless a newer one has taken its place."""
        with self.lock:
            if self.hold is hold:
                self.hold = None
                self.save_hold()

    def _end_pause(self) -> None:
        if (hold := self.hold) and hold.cause == "pause":
            self.release(hold)

    def _change(self, run: int, **columns: object) -> None:
        with self.lock:
            self._rows.change(run, **columns)
            self.waiting = self._rows.waiting()

    def _earliest_start(self, entry: Entry) -> datetime | None:
        now, window = self.now(), window_of(entry)
        if entry.start_at:
            return window.next_open(entry.start_at) if window else entry.start_at
        return window.next_open(now) if window and not window.is_open(now) else None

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
            held=self.holds(entry.asked_at, attended=entry.attended),
        )
