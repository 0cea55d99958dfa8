"""What keeps queued runs and schedules from starting after a pause, a stop or a fault."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from chamber.store.schedules import Hold, HoldCause, QueueRows

_GRAVITY: list[HoldCause] = ["pause", "stop", "fault"]
_INSTANT = timedelta(microseconds=1)


class Holds:
    """Only `save` and the ways of releasing wait for the database, and need the queue's lock."""

    def __init__(self, rows: QueueRows, now: Callable[[], datetime]) -> None:
        self._rows, self._now = rows, now
        self._lock = threading.RLock()
        self._last_stamp = max([now(), *rows.stamps()])
        self._being_checked: list[datetime] = []
        self.present = rows.hold()

    def stamp(self) -> datetime:
        """The time, but later than every stamp before it. Whether a request came before a stop
        must not depend on a clock that gets set back, or that ticks every 16 ms as on Windows."""
        with self._lock:
            self._last_stamp = max(self._now(), self._last_stamp + _INSTANT)
            return self._last_stamp

    @contextmanager
    def asking(self) -> Iterator[datetime]:
        """Stamps a request that takes a while to check, so that a stop meanwhile holds it."""
        with self._lock:
            self._being_checked.append(asked_at := self.stamp())
        try:
            yield asked_at
        finally:
            with self._lock:
                self._being_checked.remove(asked_at)

    def apply_to(self, asked_at: datetime, *, attended: bool = False) -> bool:
        """A stop or pause holds what was asked for before it. A fault holds later ones too."""
        hold = self.present
        return hold is not None and (
            asked_at <= hold.since or (hold.cause == "fault" and not attended)
        )

    def apply_to_a_request(self) -> bool:
        with self._lock:
            return any(map(self.apply_to, self._being_checked))

    def put(self, cause: HoldCause, reason: str) -> None:
        """In force at once, even when the disk is full or the database is busy."""
        with self._lock:
            earlier = self.present
            if earlier and _GRAVITY.index(earlier.cause) > _GRAVITY.index(cause):
                cause, reason = earlier.cause, earlier.reason
            self.present = Hold(cause, reason, self.stamp())

    def pause(self, run: int) -> None:
        self.put("pause", _paused(run))

    def save(self) -> None:
        self._rows.set_hold(self.present)

    def release(self, hold: Hold | None) -> None:
        """Lift this hold, unless a newer one has taken its place."""
        with self._lock:
            if self.present is not hold:
                return
            self.present = None
        self.save()

    def end_pause(self, run: int) -> None:
        if (hold := self.present) and hold.reason == _paused(run):
            self.release(hold)


def _paused(run: int) -> str:
    return f"The operator paused run {run}."
