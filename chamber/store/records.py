"""What the store says about a run. These models are also the JSON of the command and the API."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict

from chamber.store.status import Status


class Event(BaseModel):
    time: datetime
    kind: str
    message: str


class RunSummary(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    run: int
    name: str
    status: Status
    samples: int
    planned: int
    simulated: bool
    reason: str | None
    """Why it is not complete."""
    created_at: datetime
    started_at: datetime | None
    ended_at: datetime | None


class RunDetails(RunSummary):
    notes: str
    software_version: str
    chamber_time_s: float
    """Time spent measuring, by the bench's clock: simulated time on the simulator."""
    scan: dict[str, Any] | None
    plan: dict[str, Any] | None
    bench: dict[str, Any] | None
    instruments: dict[str, str] | None
    sweep: dict[str, Any] | None
    """What the receiver was set to, as read back from it."""
    imported: dict[str, Any] | None
    calibration_id: int | None
    events: list[Event]
