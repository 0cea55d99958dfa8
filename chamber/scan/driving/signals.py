"""Makes being told to end an exception, so that the axes are halted on the way out."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType

# SIGHUP is a closed terminal, and SIGBREAK is Windows' Ctrl-Break.
_ENDINGS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


class Terminated(SystemExit):
    """The process was told to end."""


def termination_raises() -> AbstractContextManager[None]:
    """Leaves alone a signal that the program handles itself, or ignores as nohup does."""

    def terminate(number: int, _frame: FrameType | None) -> None:
        raise Terminated(128 + number)

    unhandled = [number for number in _ENDINGS if signal.getsignal(number) == signal.SIG_DFL]
    return _handling(unhandled, terminate)


def uninterrupted() -> AbstractContextManager[None]:
    """So that a second Ctrl-C cannot cut short the halt that the first one began."""
    return _handling([signal.SIGINT, *_ENDINGS], lambda _number, _frame: None)


@contextmanager
def _handling(
    numbers: list[int], handler: Callable[[int, FrameType | None], None]
) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    # A program that embeds Python, such as MATLAB, has handlers that could not be put back.
    ours = [number for number in numbers if signal.getsignal(number) is not None]
    before = {number: signal.signal(number, handler) for number in ours}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
