"""One spell of measuring a run, from connecting to recording how it ended."""

import logging

from chamber.analysis.options import AnalysisOptions
from chamber.analysis.results import Result
from chamber.drivers import Stopped, SweepSetup
from chamber.errors import (
    ChamberError,
    InputError,
    ResumeRefusedError,
    RunFailedError,
    StorageError,
)
from chamber.scan.driving.rig import Rig
from chamber.scan.listeners import Announcer, Progress, ProgressListener, RunNotice
from chamber.scan.loop import Paused, ScanLoop
from chamber.scan.new_run import calibration_for
from chamber.scan.planning.plan import make_plan
from chamber.scan.readout.layout import grid_arrays, route_arrays, setup_facts
from chamber.scan.readout.measured_run import MeasuredRun
from chamber.scan.readout.stored_runs import result_of, result_so_far
from chamber.scan.resume_check import check_before_resuming
from chamber.scan.settings.scan_file import Scan
from chamber.store.status import Status
from chamber.store.store import Store

log = logging.getLogger(__name__)


class Spell:
    """The run is already marked as running. However this ends, the bench is left at rest."""

    def __init__(self, store: Store, rig: Rig, run: int, announcer: Announcer) -> None:
        self._store, self._rig, self._run, self._announcer = store, rig, run, announcer
        self._details = details = store.runs.details(run)
        self._notice = RunNotice(run, details.name, details.simulated, rig.settings.notify)
        self._estimate: Result | None = None
        rig.on_fault = self._note_fault

    def measure(self, listener: ProgressListener, force: bool) -> Result:
        def listen(progress: Progress) -> None:
            self._estimate = progress.estimate or self._estimate
            listener(progress)

        try:
            self._announcer.announce("chamber_run_started", run=self._notice)
            run = self._prepare(force)
            with self._store.samples.writer(self._run, run.layout) as commit:
                ScanLoop(self._rig, run, commit, listen).measure()
            self._end("complete", None, self._rig.source_off())
        except Paused:
            self._end("paused", "It was paused.", self._rig.source_off())
        except Stopped:
            deaf = self._rig.halt()
            if self._rig.clock.control.cancelled:
                self._end("cancelled", "The operator cancelled it.", deaf)
            else:
                self._end("interrupted", "It was stopped.", deaf)
        except Exception as error:
            raise self._failure(error, self._rig.halt()) from error
        except BaseException:
            self._end_if_possible("interrupted", "Its process was told to end.", self._rig.halt())
            raise
        details = self._store.runs.details(self._run)
        if details.status != "complete":
            return result_so_far(details, self._estimate)
        result = result_of(self._store, self._run, AnalysisOptions())
        self._announcer.announce("chamber_run_finished", run=self._notice, result=result)
        return result

    def _prepare(self, force: bool) -> MeasuredRun:
        rig, scan = self._rig, Scan.model_validate(self._details.scan)
        identities, setup = rig.identify(), rig.configure(scan.frequencies_hz)
        if self._details.started_at is None:
            self._record_start(scan, identities, setup)
            return MeasuredRun(self._store, self._store.runs.details(self._run))
        run = MeasuredRun(self._store, self._details)
        check_before_resuming(rig, run, identities, setup, force)
        return run

    def _record_start(self, scan: Scan, identities: dict[str, str], setup: SweepSetup) -> None:
        rig, bench = self._rig, self._rig.settings
        if scan.antenna.active and setup.unit != "watt":
            raise InputError(
                "An active antenna needs a receiver that reads absolute power, such as a spectrum "
                "analyser. This one reads S21."
            )
        plan = make_plan(scan, bench, rig.position(), setup.sweep_time_s)
        rig.check_limits(plan.route)
        arrays = grid_arrays(plan.grid) | route_arrays(plan.route)
        arrays["frequencies_hz"] = setup.frequencies_hz
        if scan.antenna.reflection is None and (reflection := rig.reflection()) is not None:
            arrays["reflection"] = reflection
        self._store.runs.record_start(
            self._run,
            arrays,
            simulated=bench.is_simulated(),
            planned=len(plan.route),
            plan=plan.summary(points=False).model_dump(mode="json", exclude={"points"}),
            bench=bench.model_dump(mode="json", exclude={"daemon"}),
            instruments=identities,
            sweep=setup_facts(setup),
            calibration_id=calibration_for(self._store, scan, bench),
        )

    def _note_fault(self, message: str) -> None:
        log.info("run %d: %s", self._run, message)
        self._store.runs.add_event(self._run, "retry", message)

    def _failure(self, error: Exception, deaf: list[str]) -> ChamberError:
        if not isinstance(error, ChamberError):
            log.debug("run %d failed", self._run, exc_info=error)
        known = isinstance(error, ChamberError)
        reason = str(error) if known else f"{type(error).__name__}: {error}"
        passing = isinstance(error, ResumeRefusedError | StorageError)
        self._end_if_possible("interrupted" if passing else "failed", reason, deaf)
        self._announcer.announce("chamber_run_failed", run=self._notice, reason=reason)
        if isinstance(error, ResumeRefusedError):
            return ResumeRefusedError(reason, self._run)
        if isinstance(error, InputError):
            return InputError(reason)
        message = f"{reason}\n{_halting(deaf)} {self._what_is_stored()}"
        return RunFailedError(message, self._run, bench_at_fault=True)

    def _what_is_stored(self) -> str:
        advice = f"Continue with: chamber resume {self._run}"
        try:
            now = self._store.runs.details(self._run)
        except StorageError:
            return f"The samples so far are stored. {advice}"
        return f"{now.samples:,} of {now.planned:,} samples are stored. {advice}"

    def _end(self, status: Status, reason: str | None, deaf: list[str]) -> None:
        if deaf:
            log.error("%s", _halting(deaf))
            self._store.runs.add_event(self._run, "not-stopped", _halting(deaf))
        self._store.runs.change_status(self._run, status, reason)

    def _end_if_possible(self, status: Status, reason: str, deaf: list[str]) -> None:
        """On a full disk the run stays marked as running, which reads as interrupted."""
        try:
            self._end(status, reason, deaf)
        except ChamberError as error:
            log.info("run %d could not be marked as %s: %s", self._run, status, error)


def _halting(deaf: list[str]) -> str:
    if deaf:
        return f"The {' and the '.join(deaf)} did not answer the order to stop: check by hand."
    return "Motion is stopped."
