"""The states of a run, and the changes between them."""

from typing import Literal

Status = Literal[
    "queued", "running", "paused", "interrupted", "failed", "cancelled", "missed", "complete"
]

_RESUMABLE: set[Status] = {"queued", "running", "cancelled"}

ALLOWED_CHANGES: dict[Status, set[Status]] = {
    "queued": {"running", "paused", "interrupted", "failed", "cancelled", "missed"},
    "running": {"paused", "interrupted", "failed", "cancelled", "complete"},
    "paused": _RESUMABLE | {"interrupted"},
    "interrupted": _RESUMABLE,
    "failed": _RESUMABLE,
    "cancelled": set(),
    "missed": set(),
    "complete": set(),
}
