"""The pytest plugin. Every pytest run beside Chamber loads it, so it imports nothing heavy."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from chamber.workspace import Workspace


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "chamber(**tables): tables of chamber.toml for the simulated_chamber fixture"
    )


@pytest.fixture
def simulated_chamber(
    request: pytest.FixtureRequest,
    tmp_path_factory: pytest.TempPathFactory,
    monkeypatch: pytest.MonkeyPatch,
) -> Iterator[Workspace]:
    """A new Workspace with a simulated bench. CHAMBER_HOME names it, for commands to find."""
    import tomlkit

    from chamber.workspace import Workspace

    tables: dict[str, Any] = {"positioner": {"driver": "sim"}, "receiver": {"driver": "sim"}}
    for marker in reversed(list(request.node.iter_markers("chamber"))):
        if marker.args:
            raise TypeError("Give the chamber marker keywords, such as simulator={'snr_db': 40}.")
        tables = _merged(tables, marker.kwargs, request.path.parent)

    home = tmp_path_factory.mktemp("chamber")
    (home / "chamber.toml").write_text(tomlkit.dumps(tables), encoding="utf-8")
    monkeypatch.setenv("CHAMBER_HOME", str(home))
    with Workspace(home) as workspace:
        yield workspace


def _merged(table: Mapping[str, Any], changes: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    merged = dict(table)
    for key, value in changes.items():
        if isinstance(value, Mapping):
            value = _merged(table.get(key, {}), value, folder)
        merged[key] = str(folder / value) if isinstance(value, Path) else value
    return merged
