"""Starts what is due, and carries out what the operator asks."""

import logging
from dataclasses import asdict
from datetime import timedelta

from chamber.errors import BenchBusyError, ChamberError, StateError, StorageError
from chamber.scan.settings.calibration_request import CalibrationRequest
from chamber.service.activity import Activity
from chamber.service.bench_thread import BenchThread
from chamber.service.broadcast import Broadcast
from chamber.service.measurement import Measurement
from chamber.service.messages import Job, QueueHold, Status, Task
from chamber.service.queue import JobQueue
from chamber.service.readers import Readers
from chamber.service.requests import Move
from chamber.service.timetable import Timetable
from chamber.workspace import Workspace

log = logging.getLogger(__name__)

_HALT_WAIT_S = 10.0
# The daemon's own lateness on a busy computer is not a miss, whatever the grace.
_SHORTEST_GRACE_S = 5.0


class Daemon:
    """Has the bench from its creation until `close`. Any thread may call it."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.settings = workspace.bench()
        self.estimates = Broadcast()
        self.readers = Readers(workspace.home)
        self.queue = JobQueue(workspace.store)
        self.timetable = Timetable(workspace, self.queue)
        self.thread = BenchThread(workspace, self.queue.lock, self._hold_for_fault, self.start_next)
        self._bench = self.thread.bench
        self._simulated = self.settings.is_simulated()
        self._bench_problem: str | None = None

    def close(self) -> None:
        self.thread.close()
        self.readers.close()
        self.timetable.close()

    def tick(self) -> None:
        """Follow the bench file and the time of day."""
        self._read_bench_file()
        grace_s = max(self.settings.daemon.grace, _SHORTEST_GRACE_S)
        self.timetable.advance(timedelta(seconds=grace_s))
        hold = self.queue.holds.present
        if hold and hold.cause != "fault" and not self.thread.activity:
            self.timetable.release_if_nothing_is_held(hold)
        self.start_next()

    def start_next(self) -> None:
        with self.queue.lock:
            if self.thread.closing or self.thread.activity or not (entry := self.queue.next_due()):
                return
            self._read_bench_file()
            if self._bench_problem:
                self._hold_for_fault(self._bench_problem)
                return
            self.estimates.begin_series()
            work = Measurement(
                entry, self._bench, self.timetable, self.estimates, self._hold_for_fault
            )
            self.thread.start("measuring", work, entry.run_id)

    def status(self) -> Status:
        """From memory alone, so it never waits for the scan or the database."""
        # The queue is read first: a run leaves it only after its task has begun.
        jobs, activity, hold = self.queue.jobs(), self.thread.activity, self.queue.holds.present
        run = activity.task.run if activity else None
        return Status(
            state=activity.task.kind if activity else "idle",
            simulated=self._simulated,
            run=run,
            task=activity.task.task if activity else None,
            progress=activity.progress if activity else None,
            angles=dict(self._bench.angles),
            prompt=activity.prompt if activity else None,
            hold=QueueHold(**asdict(hold)) if hold else None,
            queue=[job for job in jobs if job.run != run],
            problem=self._bench_problem,
        )

    def halt(self) -> Activity | None:
        """The part of `stop` that waits for nothing."""
        self.queue.holds.put("stop", "The operator stopped the bench.")
        if activity := self.thread.activity:
            activity.set_aside = True
            activity.control.stop()
        return activity

    def stop(self) -> None:
        self.halt()
        with self.queue.lock:
            activity = self.halt()  # It may have been starting just then.
        log.warning("stopped by the operator")
        self._save_hold()
        _wait_for(activity)

    def release(self) -> None:
        self.workspace.bench()
        hold = self.queue.holds.present
        with self.queue.lock:
            self.queue.holds.release(hold)
        log.info("the queue is released")
        self.start_next()

    def pause(self, run: int) -> None:
        with self.queue.lock:
            if activity := self._measuring(run):
                self.queue.holds.pause(run)
                activity.set_aside = True
                activity.control.pause()
                self._save_hold()
            else:
                self.queue.set_aside(run, "paused", "The operator paused it.")

    def interrupt(self, run: int) -> None:
        """Stop this run, and leave the bench alone if another has it."""
        with self.queue.lock:
            if not self._measuring(run):
                self.queue.set_aside(run, "interrupted", "The operator stopped it.")
                return
            self.halt()
        self.stop()

    def cancel(self, run: int) -> None:
        with self.queue.lock:
            if activity := self._measuring(run):
                activity.control.cancel()
                self.queue.holds.end_pause(run)
            else:
                self.queue.set_aside(run, "cancelled", "The operator cancelled it.")
        # It may have paused or failed just before the order reached it.
        if _wait_for(activity) and self.workspace.details(run).status != "complete":
            self.cancel(run)

    def resume(self, run: int, *, force: bool) -> Job:
        """A run that is going already, perhaps since a restart, is left to go on."""
        self.workspace.bench()
        if (activity := self._measuring(run)) and self._is_ending(activity, run):
            _wait_for(activity)
        with self.queue.lock:
            if activity := self._measuring(run):
                if self._is_ending(activity, run):
                    raise BenchBusyError(f"Run {run} has not yet left the bench. Try again.")
                return self.queue.job(run)
            if not self.status().run:
                self.workspace.store.runs.mark_abandoned()  # A full disk leaves one "running".
            job = self.queue.resume(run, force=force)
        self.start_next()
        return job

    def answer(self, prompt: int) -> None:
        if not (activity := self.thread.activity):
            raise StateError("Nothing is waiting for the operator.")
        activity.answer(prompt)

    def move(self, move: Move) -> Task:
        def work(activity: Activity) -> dict[str, object]:
            bench, control = self._bench, activity.control
            if not move.angles:
                return {"angles": bench.position(control=control)}
            return {"angles": bench.move(move.angles, relative=move.relative, control=control)}

        return self.thread.start("moving", work)

    def home(self) -> Task:
        def work(activity: Activity) -> dict[str, object]:
            return {"angles": self._bench.home(control=activity.control)}

        return self.thread.start("homing", work)

    def calibrate(self, request: CalibrationRequest) -> Task:
        def work(activity: Activity) -> dict[str, object]:
            return {"calibration": self._bench.calibrate(request, control=activity.control)}

        return self.thread.start("calibrating", work)

    def _hold_for_fault(self, reason: str) -> None:
        self.queue.holds.put("fault", reason)
        log.warning("the queue is held until: chamber release")
        self._save_hold()

    def _save_hold(self) -> None:
        try:
            with self.queue.lock:
                self.queue.holds.save()
        except StorageError as error:
            log.error("the hold will not outlast a restart: %s", error)

    def _measuring(self, run: int) -> Activity | None:
        activity = self.thread.activity
        return activity if activity and activity.task.run == run else None

    def _is_ending(self, activity: Activity, run: int) -> bool:
        told_to_end = activity.set_aside or activity.control.pausing or self.thread.closing
        return told_to_end or self.workspace.details(run).status not in ("queued", "running")

    def _read_bench_file(self) -> None:
        try:
            self.settings, self._bench_problem = self.workspace.bench(), None
            self._simulated = self.settings.is_simulated()
        except ChamberError as error:
            self._bench_problem = str(error)


def _wait_for(activity: Activity | None) -> bool:
    return activity is not None and activity.ended.wait(_HALT_WAIT_S)
