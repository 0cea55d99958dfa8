"""A folder with a bench and its runs: the library's way in."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Self

from chamber.analysis.calibration import Calibration
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.pattern import Pattern
from chamber.analysis.results import Result
from chamber.errors import InputError
from chamber.formats.output import whole_file
from chamber.home import BENCH_FILE, DATABASE, find_home
from chamber.scan.claimed_bench import ClaimedBench
from chamber.scan.driving.control import Control
from chamber.scan.driving.locks import workspace_lock
from chamber.scan.listeners import ProgressListener
from chamber.scan.new_run import ScanLike, as_scan, checked_plan, new_run_columns, scan_for
from chamber.scan.planning.plan import PlanSummary
from chamber.scan.readout.imported_run import store_pattern
from chamber.scan.readout.stored_runs import pattern_of, result_of
from chamber.scan.settings.bench import BenchSettings, load_bench
from chamber.scan.settings.calibration_request import CalibrationRequest
from chamber.store.connection import copy_database, explaining_errors
from chamber.store.records import RunDetails, RunSummary
from chamber.store.status import Status
from chamber.store.store import Store

__all__ = ["ClaimedBench", "Workspace"]


class Workspace:
    """`home` is by default CHAMBER_HOME, or else the user's data folder. It is made if need be.

    A scan is given as a Scan, as a dict with a scan file's keys, or as the file's path.
    """

    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        self.home = find_home(home)
        try:
            self.home.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            why = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"Cannot use {self.home} as a workspace: {why}.") from error
        self.store = Store(self.home / DATABASE)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()

    def plan(self, scan: ScanLike) -> PlanSummary:
        """A dry run, which moves nothing and stores nothing."""
        bench = self.bench()
        return checked_plan(self.store, scan_for(bench, scan), bench).summary()

    def run(
        self,
        scan: ScanLike,
        *,
        control: Control | None = None,
        on_progress: ProgressListener | None = None,
    ) -> Result:
        """Measure, and return when the run has ended. Raises RunFailedError if it fails."""
        scan = scan_for(self.bench(), scan)
        with self.claim_bench() as bench:
            return bench.run(scan, control=control or Control(), on_progress=on_progress)

    def resume(
        self,
        run: int,
        *,
        force: bool = False,
        control: Control | None = None,
        on_progress: ProgressListener | None = None,
    ) -> Result:
        """Measure what the run lacks. `force` goes on even if the bench seems changed."""
        with self.claim_bench() as bench:
            control = control or Control()
            return bench.measure(run, control=control, on_progress=on_progress, force=force)

    def calibrate(
        self, request: CalibrationRequest, *, control: Control | None = None
    ) -> Calibration:
        with self.claim_bench() as bench:
            return bench.calibrate(request, control=control or Control())

    def calibrations(self) -> list[Calibration]:
        return self.store.calibrations.all()

    def runs(self, *, search: str | None = None, status: Status | None = None) -> list[RunSummary]:
        """Oldest first. `search` looks in names and notes, in any letter case."""
        found = self.store.runs.summaries(search)
        return [run for run in found if status in (None, run.status)]

    def details(self, run: int) -> RunDetails:
        return self.store.runs.details(run)

    def analyze(
        self,
        run: int,
        options: AnalysisOptions | None = None,
        *,
        frequencies_hz: Sequence[float] | None = None,
        calibration: str | None = None,
    ) -> Result:
        """`calibration` names one to use in place of the run's own."""
        options = options or AnalysisOptions()
        return result_of(self.store, run, options, frequencies_hz, self._calibration(calibration))

    def pattern(
        self,
        run: int,
        *,
        frequencies_hz: Sequence[float] | None = None,
        calibration: str | None = None,
    ) -> Pattern:
        """The run's fields or powers: all, or at its frequencies nearest to those given."""
        return pattern_of(self.store, run, frequencies_hz, self._calibration(calibration))

    def import_pattern(self, pattern: Pattern, name: str | None = None) -> int:
        """Keep a pattern among the runs, and return its number."""
        return store_pattern(self.store, pattern, name or pattern.name or "imported")

    def backup(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Copy the database to one file. A scan may go on meanwhile."""
        target = Path(path)
        own = target.name.lower().startswith((DATABASE, BENCH_FILE))
        if own and target.parent.resolve() == self.home:
            raise InputError(f"{target} belongs to the workspace itself. Choose another name.")
        with whole_file(target, overwrite) as temporary, explaining_errors(target):
            copy_database(self.store.path, temporary)

    # The rest serves the command and the daemon, and is not public.

    def bench(self) -> BenchSettings:
        return load_bench(self.home / BENCH_FILE)

    def check(self, scan: ScanLike) -> None:
        checked_plan(self.store, as_scan(scan), self.bench())

    def enqueue(self, scan: ScanLike) -> int:
        columns = new_run_columns(self.store, as_scan(scan), self.bench())
        return self.store.runs.create(status="queued", **columns)

    @contextmanager
    def claim_bench(self, instead: BenchSettings | None = None) -> Iterator[ClaimedBench]:
        bench = ClaimedBench(self.home, self.store, lambda: instead or self.bench())
        with workspace_lock(self.home), closing(bench):
            self.store.runs.mark_abandoned()
            yield bench

    def _calibration(self, name: str | None) -> Calibration | None:
        calibrations = self.store.calibrations
        return None if name is None else calibrations.get(calibrations.newest_called(name))
