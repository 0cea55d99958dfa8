"""Files that leave and enter through the page."""

from pathlib import Path
from tempfile import TemporaryDirectory

from chamber.formats.files import read_pattern_bytes
from chamber.formats.results_table import write_results
from chamber.stored_run import StoredRun
from chamber.views.report import Report
from chamber.workspace import Workspace


def report(workspace: Workspace, number: int) -> bytes:
    run = StoredRun(workspace, number)
    return Report(run, calibration=run.calibration).html().encode(errors="replace")


def figures(workspace: Workspace, number: int, name: str) -> bytes:
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        write_results(workspace.analyze(number), path)
        return path.read_bytes()


def import_file(workspace: Workspace, data: bytes, name: str) -> int:
    return workspace.import_pattern(read_pattern_bytes(data, name))
