"""chamber demo: a whole measurement on the simulator, whatever the workspace's own bench is."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import typer

from chamber.cli.common import HomeOption, JsonOption, open_workspace, print_json, say
from chamber.errors import BenchBusyError

if TYPE_CHECKING:
    from chamber.analysis.results import Result
    from chamber.workspace import Workspace

commands = typer.Typer()

_BENCH = {
    "range": {"distance": "3 m", "probe_gain_dbi": 10.0},
    "simulator": {
        "antenna": "horn",
        "design_frequency": "10 GHz",
        "turn": {"theta": 12, "phi": 40},
        "efficiency": 0.9,
        "reflection": 0.15,
    },
}
_SCAN = {
    "name": "demo horn",
    "frequencies": {"start": "8 GHz", "stop": "12 GHz", "points": 5},
    "antenna": {"radius": "6 cm"},
    "plan": {"grid": "compact"},
}


@commands.command()
def demo(as_json: JsonOption = False, home: HomeOption = None) -> None:
    """Measure a simulated horn, and compare the result with the truth."""
    from chamber.cli.result_tables import print_result

    say("Measuring a simulated horn, tilted by 12°, on the compact grid.")
    with open_workspace(home) as workspace:
        report = workspace.home / "demo-report.html"
        try:
            result, truth = _measure(workspace)
            _write_report(workspace, result, report)
        except BenchBusyError:
            say("The workspace's bench is in use, so this run will not be kept.")
            with TemporaryDirectory() as folder, open_workspace(Path(folder)) as spare:
                result, truth = _measure(spare)
                _write_report(spare, result, report)
    if as_json:
        document = result.model_dump()
        for at, true_dbi in zip(document["results"], truth, strict=True):
            at["true_directivity_dbi"] = true_dbi
        print_json(document)
    else:
        print_result(result, {"True\ndBi": [f"{true_dbi:.3f}" for true_dbi in truth]})
    say(f"Open the report in a browser: {report}")


def _write_report(workspace: Workspace, result: Result, path: Path) -> None:
    from chamber.stored_run import StoredRun
    from chamber.views.report import Report

    assert result.run is not None
    Report(StoredRun(workspace, result.run)).write(path, overwrite=True)


def _measure(workspace: Workspace) -> tuple[Result, list[float]]:
    from chamber.cli.following import Follower
    from chamber.scan.driving.control import Control
    from chamber.scan.settings.bench import parse_bench
    from chamber.scan.settings.scan_file import parse_scan

    scan = parse_scan(_SCAN)
    with workspace.claim_bench(parse_bench(_BENCH)) as bench:
        with Follower() as follower:
            result = bench.run(scan, control=Control(), on_progress=follower)
        with bench.job(Control()) as rig:
            true_dbi = rig.instruments.receiver.true_directivity_dbi  # type: ignore[attr-defined]
            return result, [true_dbi(frequency_hz) for frequency_hz in scan.frequencies_hz]
