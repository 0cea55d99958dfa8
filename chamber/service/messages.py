"""What the daemon says, besides results and runs. These models are the JSON of the API."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from chamber import errors
from chamber.analysis.calibration import Calibration
from chamber.errors import ChamberError

API = "/api/v1"

# Each kind of error comes before the kinds that it is a case of.
_KINDS: dict[str, tuple[type[ChamberError], int]] = {
    "not-found": (errors.NotFoundError, 404),
    "wrong-state": (errors.StateError, 409),
    "bad-input": (errors.InputError, 422),
    "busy": (errors.BenchBusyError, 409),
    "storage": (errors.StorageError, 507),
    "failed": (ChamberError, 500),
}
_REFUSALS = {401: "not-signed-in", 403: "forbidden", 404: "not-found"}


class Message(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class Problem(Message):
    """The body of every response that is not a success."""

    code: str
    """bad-input, not-found, wrong-state, busy, storage, failed, not-signed-in or forbidden."""
    message: str

    @classmethod
    def for_error(cls, error: ChamberError) -> "Problem":
        code = next(code for code, (kind, _) in _KINDS.items() if isinstance(error, kind))
        return cls(code=code, message=str(error))

    @classmethod
    def for_status(cls, http_status: int, message: str) -> "Problem":
        return cls(code=_REFUSALS.get(http_status, "bad-input"), message=message)

    def http_status(self) -> int:
        return _KINDS[self.code][1]

    def error(self) -> ChamberError:
        return _KINDS.get(self.code, _KINDS["failed"])[0](self.message)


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
    angles: dict[str, float] | None = None
    """Where a move or homing ended, in degrees."""
    calibration: Calibration | None = None


class Status(Message):
    state: Literal["idle"] | TaskKind
    simulated: bool
    run: int | None
    """The run that is being measured."""
    task: int | None
    """The present task, or else the last."""
    progress: RunProgress | None
    angles: dict[str, float]
    """Where the axes were last seen, in degrees. Empty until the bench has been used."""
    prompt: Prompt | None
    hold: QueueHold | None
    queue: list[Job]
    problem: str | None
    """What is wrong with chamber.toml."""


class FileFormat(Message):
    name: str
    summary: str
    extension: str
