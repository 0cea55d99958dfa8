"""One spell of measuring a queued run, and what becomes of its place in the queue."""

from collections.abc import Callable
from dataclasses import dataclass

from chamber.analysis.results import Result
from chamber.errors import ChamberError
from chamber.scan.listeners import Progress
from chamber.service.activity import Activity
from chamber.service.broadcast import Broadcast, server_sent
from chamber.service.queue import window_of
from chamber.service.timetable import Timetable
from chamber.store.schedules import Entry
from chamber.workspace import ClaimedBench


@dataclass(frozen=True)
class Measurement:
    entry: Entry
    bench: ClaimedBench
    timetable: Timetable
    estimates: Broadcast
    on_fault: Callable[[str], None]

    def __call__(self, activity: Activity) -> dict[str, object]:
        queue, run = self.timetable.queue, self.entry.run_id
        hold = queue.holds.present
        queue.take(self.entry)
        try:
            self.timetable.check_start(self.entry)
            result = self._measure(activity)
        except BaseException as error:
            reason = str(error) if isinstance(error, ChamberError) else repr(error)
            if queue.drop_failed(run, reason):
                self.timetable.report_failure(run)
            raise
        if unheeded := queue.unheeded_stop(run):
            self.on_fault(unheeded)
        with queue.lock:
            if activity.control.cancelled and result.status in ("paused", "interrupted"):
                queue.set_aside(run, "cancelled", "The operator cancelled it.")
            elif activity.set_aside or result.status not in ("paused", "interrupted"):
                queue.dismiss(run)
            else:  # Its window has closed, or the daemon is ending.
                queue.keep(run)
        if result.status != "complete":
            return {"status": "stopped"}
        if hold:  # The bench has shown that it works.
            self.timetable.release_if_nothing_is_held(hold)
        return {}

    def _measure(self, activity: Activity) -> Result:
        window, queue = window_of(self.entry), self.timetable.queue

        def on_progress(progress: Progress) -> None:
            activity.note(progress)
            if window and not window.is_open(queue.now()):
                activity.control.pause()
            if progress.estimate:
                self.estimates.publish(server_sent("estimate", progress.estimate))

        result = self.bench.measure(
            self.entry.run_id,
            control=activity.control,
            on_progress=on_progress,
            force=self.entry.force,
        )
        self.estimates.publish(server_sent("result", result))
        return result
