"""The task that has the bench, as the threads that steer and watch it see it."""

import itertools
import logging
import math
import threading
from collections.abc import Callable
from datetime import timedelta

from chamber.errors import StateError
from chamber.scan.driving.control import Control
from chamber.scan.listeners import Progress
from chamber.service.messages import Prompt, RunProgress, Task
from chamber.service.wall_clock import utc_now

log = logging.getLogger(__name__)

_POLL_S = 0.05
# Counted from the time, so that a page left open cannot answer a later daemon's prompt.
_prompt_numbers = itertools.count(int(utc_now().timestamp()) * 1000)

Work = Callable[["Activity"], dict[str, object]]
"""Runs on the bench's thread, and returns the fields that it adds to its task."""


class Activity:
    def __init__(self, task: Task, work: Work) -> None:
        self.task = task
        self.work = work
        self.control = Control(ask=self._ask)
        self.prompt: Prompt | None = None
        self.progress: RunProgress | None = None
        self.set_aside = False
        """The operator has stopped or paused it, so it must not go on by itself."""
        self.ended = threading.Event()
        self._answered = threading.Event()

    @property
    def doing(self) -> str:
        return f"{self.task.kind} run {self.task.run}" if self.task.run else self.task.kind

    def note(self, progress: Progress) -> None:
        self.progress = RunProgress(
            run=progress.run,
            samples=progress.samples,
            planned=progress.planned,
            theta_deg=progress.theta_deg,
            phi_deg=progress.phi_deg,
            level_db=progress.level_db if math.isfinite(progress.level_db) else None,
            remaining_s=progress.remaining_s,
            finish_at=utc_now() + timedelta(seconds=progress.remaining_s),
        )

    def answer(self, number: int) -> None:
        prompt, answered = self.prompt, self._answered
        if prompt is None or prompt.prompt != number or self.prompt is not prompt:
            raise StateError("That prompt is no longer waiting for an answer.")
        answered.set()

    def _ask(self, instruction: str) -> None:
        # An event for each prompt, so that a double click cannot answer the next one.
        self._answered = threading.Event()
        self.prompt = Prompt(prompt=next(_prompt_numbers), instruction=instruction)
        log.info("waiting for the operator: %s", instruction)
        try:
            while not self._answered.wait(_POLL_S):
                self.control.check()
        finally:
            self.prompt = None
