"""What some tests need from outside the project. Without it they skip, and in CI they fail."""

import os
import shutil
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def missing(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        missing(f"../shared/{name} is missing")
    return path


def program(name):
    return shutil.which(name) or missing(f"{name} is not installed")
