"""Finds the workspace's folder."""

import os
from pathlib import Path

from platformdirs import user_data_path

BENCH_FILE = "chamber.toml"
DATABASE = "chamber.db"


def find_home(home: str | os.PathLike[str] | None = None) -> Path:
    """The folder given, or else CHAMBER_HOME, or else the platform's user data folder."""
    chosen = home or os.environ.get("CHAMBER_HOME") or user_data_path("chamber", appauthor=False)
    return Path(os.path.expanduser(chosen)).resolve()  # noqa: PTH111 (Path's raises for no such user)
