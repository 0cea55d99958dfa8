"""What the benchmarks share: a fresh process for each case, and its memory."""

import multiprocessing
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import psutil
import tomlkit

T = TypeVar("T")


def in_fresh_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def resident_mb() -> float:
    return psutil.Process().memory_info().rss / 1e6


def peak_mb() -> float:
    """The most that this process has held."""
    if psutil.WINDOWS:
        return psutil.Process().memory_info().peak_wset / 1e6
    if psutil.LINUX:  # getrusage would count the parent's memory too.
        status = Path("/proc/self/status").read_text(encoding="utf-8")
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """On the checkout's disk: the system's temporary folder may be in memory."""
    with tempfile.TemporaryDirectory(prefix=".scratch-", dir=Path(__file__).parent) as folder:
        yield Path(folder)


@contextmanager
def simulated_home(driver: str = "sim", **simulator: object) -> Iterator[Path]:
    with scratch_folder() as home:
        instruments = {"positioner": {"driver": driver}, "receiver": {"driver": driver}}
        bench = tomlkit.dumps({**instruments, "simulator": {"instant_mount": True, **simulator}})
        (home / "chamber.toml").write_text(bench, encoding="utf-8")
        yield home
