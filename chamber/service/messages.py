"""What the daemon says, besides results and runs. These models are the JSON of the API."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from chamber.analysis.calibration import Calibration
from chamber.drivers import Axis
from chamber.service.problem import Problem


class Message(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class Health(Message):
    version: str
    instance: str
    """New each time the daemon starts."""


class Job(Message):
    """A run that is waiting its turn."""

    run: int
    name: str
    start_at: datetime | None
    """The earliest start that its time and window allow. Null when it is due."""
    window: str | None
    timezone: str
    schedule: int | None
    """The schedule that made it."""
    held: bool
    """It will not start until the queue is released."""


class Schedule(Message):
    schedule: int
    name: str
    cron: str
    window: str | None
    timezone: str
    next_start: datetime
    held: bool
    """Its runs will not start until the queue is released."""


class QueueHold(Message):
    cause: Literal["pause", "stop", "fault"]
    reason: str
    since: datetime


class Prompt(Message):
    """Something that the operator must do before the bench can go on."""

    prompt: int
    instruction: str


class RunProgress(Message):
    run: int
    samples: int
    planned: int
    theta_deg: float
    phi_deg: float
    level_db: float | None
    """The latest reading, averaged over frequency, before any calibration."""
    remaining_s: float
    finish_at: datetime


TaskKind = Literal["measuring", "moving", "homing", "calibrating"]


class Task(Message):
    """One use of the bench: a spell of measuring, a move, homing or a calibration."""

    task: int
    kind: TaskKind
    run: int | None = None
    status: Literal["running", "complete", "stopped", "failed"] = "running"
    problem: Problem | None = None
    """Why it failed."""
    angles: dict[Axis, float] | None = None
    """Where a move or homing ended, in degrees."""
    calibration: Calibration | None = None


class Status(Message):
    state: Literal["idle"] | TaskKind
    simulated: bool
    run: int | None
    """The run that is being measured."""
    task: int | None
    progress: RunProgress | None
    angles: dict[Axis, float]
    """Where the axes were last seen, in degrees. Empty until the bench has been used."""
    prompt: Prompt | None
    hold: QueueHold | None
    queue: list[Job]
    problem: str | None
    """What is wrong with chamber.toml."""

    def has(self, run: int) -> bool:
        """Whether the run is being measured or is waiting."""
        return self.run == run or any(job.run == run for job in self.queue)


class FileFormat(Message):
    name: str
    title: str
    extension: str
