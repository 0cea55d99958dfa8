"""Worker processes for analysis and export, which in a thread would slow the scan and Stop."""

import asyncio
import functools
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

from chamber.errors import ChamberError
from chamber.workspace import Workspace

P = ParamSpec("P")
T = TypeVar("T")

_WORKERS = 2


class Readers:
    def __init__(self, home: Path) -> None:
        self._home = home
        self._pool: ProcessPoolExecutor | None = None

    async def run(
        self, function: Callable[Concatenate[Workspace, P], T], *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Call a module-level function in a worker, with the workspace as its first argument."""
        pool = self._started()
        try:
            call = functools.partial(_call, self._home, function, *args, **kwargs)
            return await asyncio.wrap_future(pool.submit(call))
        except BrokenProcessPool:
            if self._pool is pool:
                self._pool = None
            raise ChamberError(
                "The analysis ended without an answer, perhaps for lack of memory. "
                "Scans and stored data are not affected. Try again."
            ) from None

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
            for worker in multiprocessing.active_children():
                worker.terminate()

    def _started(self) -> ProcessPoolExecutor:
        # A forked worker would inherit the bench's lock and the instruments' links.
        self._pool = self._pool or ProcessPoolExecutor(
            _WORKERS, multiprocessing.get_context("spawn"), _become_worker
        )
        return self._pool


def _become_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(5)
    threading.Thread(target=_end_with_the_daemon, daemon=True).start()


def _end_with_the_daemon() -> None:
    if daemon := multiprocessing.parent_process():
        daemon.join()
        os._exit(0)


_workspace = functools.cache(Workspace)


def _call(home: Path, function: Callable[..., T], *args: Any, **kwargs: Any) -> T:
    return function(_workspace(home), *args, **kwargs)
