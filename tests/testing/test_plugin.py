import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from chamber.workspace import Workspace

pytestmark = pytest.mark.chamber(simulator={"antenna": "horn", "faults": {"drop_rate": 0.5}})


def test_the_manuals_example_passes_in_another_project(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/testing.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]
    (tmp_path / "test_theirs.py").write_text(example, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "--strict-markers"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert "1 passed" in done.stdout, done.stdout
    assert not list(Path(os.environ["CHAMBER_HOME"]).iterdir())


def test_a_workspace_opened_with_no_folder_is_the_fixtures(simulated_chamber):
    with Workspace() as workspace:
        assert workspace.home == simulated_chamber.home
        assert workspace.bench().is_simulated()


@pytest.mark.chamber(
    simulator={"antenna": "dipoles", "file": Path("a.csv"), "faults": {"stall_at_move": 3}},
    mount={"kind": "turntable"},
)
def test_markers_merge_and_paths_are_beside_the_test(simulated_chamber):
    bench = simulated_chamber.bench()
    settings = bench.simulator_settings()
    assert (bench.mount.kind, settings.antenna) == ("turntable", "dipoles")
    assert (settings.faults.drop_rate, settings.faults.stall_at_move) == (0.5, 3)
    assert settings.file == Path(__file__).resolve().with_name("a.csv")


def test_loading_the_plugin_imports_nothing_heavy():
    script = (
        "import sys, pytest; before = set(sys.modules); import chamber.testing.plugin; "
        "print(*{name.split('.')[0] for name in set(sys.modules) - before})"
    )
    imported = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert set(imported) - sys.stdlib_module_names == {"chamber", "lazy_loader"}
