"""Two processes never drive one bench. The system frees these locks when a process dies."""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from chamber.errors import BenchBusyError
from chamber.store.connection import explaining_errors


@contextmanager
def workspace_lock(home: Path) -> Iterator[None]:
    path = home / "bench.lock"
    with ExitStack() as held:
        with explaining_errors(path):
            _take(held, path, f"Another process has the bench of {home}.")
        yield


@contextmanager
def address_lock(address: str) -> Iterator[None]:
    """For one user's workspaces that name the same instrument."""
    name = hashlib.sha256(address.strip().lower().encode()).hexdigest()[:24]
    with ExitStack() as held:
        # A service account may have no folder of its own. The workspace's lock still holds.
        with suppress(OSError):
            folder = user_cache_path("chamber", appauthor=False, ensure_exists=True)
            _take(held, folder / f"{name}.lock", f"Another workspace is using {address}.")
        yield


def _take(held: ExitStack, path: Path, refusal: str) -> None:
    try:
        held.enter_context(FileLock(path, timeout=0, thread_local=False))
    except Timeout:
        raise BenchBusyError(
            f"{refusal} Wait for its scan to end, or if it is `chamber serve`, end that."
        ) from None
