"""Tells others how a run is going. A listener that fails never harms the scan."""

import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from chamber.analysis.results import Result
from chamber.plugins import installed_plugins
from chamber.scan.settings.daemon import NotifySettings

log = logging.getLogger(__name__)

# How long a process that is about to end waits for its notifications to go out.
HOOK_WAIT_S = 20.0


@dataclass(frozen=True)
class Progress:
    """Given after each sample has been stored."""

    run: int
    samples: int
    planned: int
    theta_deg: float
    phi_deg: float
    level_db: float
    """The reading, averaged over frequency, before any calibration."""
    angles: Mapping[str, float]
    remaining_s: float
    """In real time."""
    estimate: Result | None
    """A new provisional result: at the end of each ring, and about once a second."""


@dataclass(frozen=True)
class RunNotice:
    """What the run hooks are told."""

    run: int
    name: str
    simulated: bool
    notify: NotifySettings


ProgressListener = Callable[[Progress], None]


def harmless(listener: ProgressListener) -> ProgressListener:
    failed = False

    def tell(progress: Progress) -> None:
        nonlocal failed
        try:
            listener(progress)
        except Exception:
            if not failed:
                log.exception("the progress listener failed; the scan goes on")
            failed = True

    return tell


class Announcer:
    """Calls the run hooks in order, off the scan's thread, so that a slow one costs no time."""

    def __init__(self) -> None:
        self._last: threading.Thread | None = None

    def announce(self, hook: str, **arguments: object) -> None:
        earlier = self._last

        def call() -> None:
            if earlier:
                earlier.join(HOOK_WAIT_S)
            installed_plugins().announce(hook, **arguments)

        self._last = threading.Thread(target=call, name=hook, daemon=True)
        self._last.start()

    def finish(self) -> None:
        if self._last:
            self._last.join(HOOK_WAIT_S)
