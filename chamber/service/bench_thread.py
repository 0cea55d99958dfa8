"""Gives the bench to one task at a time, on the one thread that talks to the instruments."""

import itertools
import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from chamber.drivers import MotionError, Stopped
from chamber.errors import BenchBusyError, ChamberError, RunFailedError, StorageError
from chamber.service.activity import Activity, Work
from chamber.service.messages import Task, TaskKind
from chamber.service.problem import Problem
from chamber.workspace import Workspace

log = logging.getLogger(__name__)

_TASKS_KEPT = 100


class BenchThread:
    """Holds the bench's lock from its creation until `close`.

    Tasks start and end under `lock`. `on_fault` is called before the bench is free again, and
    `on_free` after.
    """

    def __init__(
        self,
        workspace: Workspace,
        lock: threading.RLock,
        on_fault: Callable[[str], None],
        on_free: Callable[[], None],
    ) -> None:
        self.activity: Activity | None = None
        self.closing = False
        self._lock, self._on_fault, self._on_free = lock, on_fault, on_free
        self._recent: deque[Activity] = deque(maxlen=_TASKS_KEPT)
        self._numbers = itertools.count(1)
        self._thread = ThreadPoolExecutor(1, "bench")
        self._claim = ExitStack()
        self.bench = self._thread.submit(
            self._claim.enter_context, workspace.claim_bench()
        ).result()

    def begin_closing(self) -> None:
        """Halt, and start nothing more. Takes no lock, so a signal handler may call it."""
        self.closing = True
        if activity := self.activity:
            activity.control.stop()

    def close(self) -> None:
        with self._lock:
            self.begin_closing()
        self._thread.submit(self._claim.close).result()
        self._thread.shutdown()

    def tasks(self) -> list[Task]:
        return [activity.task for activity in list(self._recent)]

    def start(self, kind: TaskKind, work: Work, run: int | None = None) -> Task:
        with self._lock:
            if self.closing:
                raise BenchBusyError("The daemon is ending.")
            if busy := self.activity:
                raise BenchBusyError(f"The bench is {busy.doing}. Wait, or use: chamber stop")
            task = Task(task=next(self._numbers), kind=kind, run=run)
            self.activity = activity = Activity(task, work)
            if self.closing:  # A signal came in between.
                activity.control.stop()
            self._recent.append(activity)
            self._thread.submit(self._perform, activity)
            return task

    def _perform(self, activity: Activity) -> None:
        log.info("%s", activity.doing)
        try:
            outcome = {"status": "complete", **activity.work(activity)}
        except Stopped:
            outcome = {"status": "stopped"}
        except BaseException as error:
            outcome = {"status": "failed", "problem": self._note_failure(error)}
        log.info("%s: %s", activity.doing, outcome["status"])
        with self._lock:
            activity.task = activity.task.model_copy(update=outcome)
            self.activity = None
        activity.ended.set()
        self._on_free()

    def _note_failure(self, error: BaseException) -> Problem:
        if isinstance(error, ChamberError):
            log.error("%s", error)
            problem = Problem.for_error(error)
        else:
            log.error("an unexpected error", exc_info=error)
            problem = Problem(code="failed", message=f"{type(error).__name__}: {error}")
        if _bench_is_at_fault(error):
            self._on_fault(problem.message)
        return problem


def _bench_is_at_fault(error: BaseException) -> bool:
    if isinstance(error, RunFailedError):
        return error.bench_at_fault
    unforeseen = not isinstance(error, ChamberError)
    return unforeseen or isinstance(error, MotionError | StorageError | BenchBusyError)
