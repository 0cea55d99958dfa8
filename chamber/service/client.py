"""A typed client of the daemon. It raises the errors that the daemon met."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self

from chamber.analysis.calibration import Calibration
from chamber.analysis.results import Result
from chamber.errors import ChamberError, InputError, RunFailedError
from chamber.formats.output import whole_file
from chamber.service.address import sign_in_link
from chamber.service.connection import Connection, NoDaemonError
from chamber.service.messages import Job, Schedule, Status, Task
from chamber.store.records import RunDetails, RunSummary

if TYPE_CHECKING:
    from chamber.analysis.options import AnalysisOptions
    from chamber.analysis.parameters.cut_result import CutResult
    from chamber.analysis.parameters.figures import CoPolar
    from chamber.drivers import Axis
    from chamber.scan.new_run import ScanLike
    from chamber.scan.settings.calibration_request import CalibrationRequest
    from chamber.scan.settings.scan_file import Scan

Listener = Callable[[Status | Result], None]
"""Told of each change of the daemon's status, and of each estimate."""

_EVENTS: dict[str, type[Status | Result]] = {"status": Status, "estimate": Result, "result": Result}


class Client:
    """The daemon of a workspace on this computer, or the one at `url`."""

    def __init__(
        self, home: Path | str | None = None, *, url: str | None = None, token: str | None = None
    ) -> None:
        if url is None and token is None:
            self._daemon = Connection.to_workspace(home)
        elif url is None or token is None or home is not None:
            raise InputError("Give either a workspace, or both the daemon's url and its token.")
        else:
            self._daemon = Connection(url, token)
        self._call = self._daemon.call

    @classmethod
    def find(cls, home: Path | str | None = None) -> Self | None:
        """None if no daemon is serving the workspace."""
        try:
            return cls(home)
        except NoDaemonError:
            return None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._daemon.close()

    @property
    def link(self) -> str:
        """Signs a browser in to the daemon's page."""
        return sign_in_link(self._daemon.url, self._daemon.token)

    def status(self) -> Status:
        return Status.model_validate(self._call("GET", "/status"))

    def events(self) -> Generator[Status | Result, None, None]:
        """Each change of status, and each estimate and result, until the daemon ends."""
        for name, data in self._daemon.events():
            if name in _EVENTS:
                yield _EVENTS[name].model_validate_json(data)

    def submit(
        self,
        scan: ScanLike,
        *,
        at: str | datetime | None = None,
        window: str | None = None,
        timezone: str | None = None,
        attended: bool = False,
    ) -> Job:
        """Check a scan and queue it. An attended one starts even after a fault of the bench."""
        terms = {"at": at, "window": window, "timezone": timezone, "attended": attended}
        return Job.model_validate(self._call("POST", "/runs", {"scan": _inlined(scan), **terms}))

    def add_schedule(
        self, scan: ScanLike, cron: str, *, window: str | None = None, timezone: str | None = None
    ) -> Schedule:
        request = {"scan": _inlined(scan), "cron": cron, "window": window, "timezone": timezone}
        return Schedule.model_validate(self._call("POST", "/schedules", request))

    def schedules(self) -> list[Schedule]:
        return [Schedule.model_validate(each) for each in self._call("GET", "/schedules")]

    def remove_schedule(self, schedule: int) -> None:
        self._call("DELETE", f"/schedules/{schedule}")

    def runs(self, search: str | None = None, status: str | None = None) -> list[RunSummary]:
        found = self._call("GET", "/runs", search=search, status=status)
        return [RunSummary.model_validate(each) for each in found]

    def details(self, run: int) -> RunDetails:
        return RunDetails.model_validate(self._call("GET", f"/runs/{run}"))

    def analyze(
        self,
        run: int,
        options: AnalysisOptions | None = None,
        *,
        frequencies_hz: Sequence[float] | None = None,
        calibration: str | None = None,
    ) -> Result:
        query = options.model_dump(mode="json", exclude_defaults=True) if options else {}
        if bands := query.get("theta_bands_deg"):
            query["theta_bands_deg"] = [f"{start},{stop}" for start, stop in bands]
        query |= {"frequency": list(frequencies_hz or ()), "calibration": calibration}
        return Result.model_validate(self._call("GET", f"/runs/{run}/result", **query))

    def cut(
        self,
        run: int,
        *,
        phi_deg: float | None = None,
        theta_deg: float | None = None,
        plane: Literal["E", "H"] | None = None,
        frequency_hz: float | None = None,
        co_polar: CoPolar = "auto",
        step_deg: float | None = None,
        calibration: str | None = None,
    ) -> CutResult:
        """As `chamber.cut`, of a stored run."""
        from chamber.analysis.parameters.cut_result import CutResult

        where = {"phi_deg": phi_deg, "theta_deg": theta_deg, "plane": plane, "step_deg": step_deg}
        what = {"frequency": frequency_hz, "co_polar": co_polar, "calibration": calibration}
        return CutResult.model_validate(self._call("GET", f"/runs/{run}/cut", **where, **what))

    def export(
        self,
        run: int,
        path: Path | str,
        format: str | None = None,
        *,
        frequencies_hz: Sequence[float] | None = None,
        calibration: str | None = None,
        overwrite: bool = False,
    ) -> None:
        """Download a run's pattern to a file on this computer, whose name gives the format."""
        from chamber.formats.files import writer_for

        query = {"frequency": list(frequencies_hz or ()), "calibration": calibration}
        query["format"] = writer_for(path, format).name
        with (
            whole_file(Path(path), overwrite) as draft,
            draft.open("wb") as file,
            self._daemon.stream("GET", f"/runs/{run}/export", **query) as response,
        ):
            file.writelines(response.iter_bytes())

    def wait(self, run: int, listener: Listener | None = None) -> Result:
        """Until the run has left the bench and the queue. Raises if it failed."""
        result = None
        for event in self._follow(lambda status: not status.has(run), listener):
            if isinstance(event, Result) and event.run == run and event.status != "running":
                result = event
        details = self.details(run)
        spells = [task for task in self._tasks() if task.run == run]
        unfinished = details.status in ("failed", "interrupted")
        problem = spells[-1].problem if spells and unfinished else None
        if problem and isinstance(problem.error(), InputError):
            raise problem.error()
        if problem or details.status in ("failed", "missed"):
            hold = self.status().hold
            reason = problem.message if problem else details.reason or details.status
            raise RunFailedError(reason, run, bench_at_fault=bool(hold and hold.cause == "fault"))
        return result if result and result.status == details.status else self.analyze(run)

    def pause(self, run: int) -> RunDetails:
        return RunDetails.model_validate(self._call("POST", f"/runs/{run}/pause"))

    def resume(self, run: int, *, force: bool = False) -> Job:
        return Job.model_validate(self._call("POST", f"/runs/{run}/resume", {"force": force}))

    def cancel(self, run: int) -> RunDetails:
        return RunDetails.model_validate(self._call("POST", f"/runs/{run}/cancel"))

    def stop(self, run: int | None = None) -> None:
        """Halt the bench and hold the queue. Given a run that is waiting, only set it aside."""
        self._call("POST", "/stop" if run is None else f"/runs/{run}/stop")

    def release(self) -> None:
        self._call("POST", "/release")

    def answer(self, prompt: int) -> None:
        self._call("POST", f"/prompts/{prompt}")

    def move(
        self,
        angles: Mapping[Axis, float],
        *,
        relative: bool = False,
        listener: Listener | None = None,
    ) -> dict[Axis, float]:
        """Where the axes are when the motion has ended. With no angles, they are only read."""
        request = {"angles": dict(angles), "relative": relative}
        return self._perform("/move", request, listener).angles or {}

    def home(self, listener: Listener | None = None) -> dict[Axis, float]:
        return self._perform("/home", None, listener).angles or {}

    def calibrate(
        self, request: CalibrationRequest, listener: Listener | None = None
    ) -> Calibration:
        return Calibration.model_validate(
            self._perform("/calibrations", request, listener).calibration
        )

    def calibrations(self) -> list[Calibration]:
        return [Calibration.model_validate(each) for each in self._call("GET", "/calibrations")]

    def _perform(self, path: str, request: object, listener: Listener | None) -> Task:
        number = self._call("POST", path, request)["task"]
        for _ in self._follow(lambda now: now.task != number, listener):
            pass
        task = Task.model_validate(self._call("GET", f"/tasks/{number}"))
        if task.status != "complete":
            raise task.problem.error() if task.problem else ChamberError("The bench was stopped.")
        return task

    def _tasks(self) -> list[Task]:
        return [Task.model_validate(each) for each in self._call("GET", "/tasks")]

    def _follow(
        self, has_ended: Callable[[Status], bool], listener: Listener | None
    ) -> Iterator[Status | Result]:
        with closing(self.events()) as events:
            for event in events:
                if isinstance(event, Status) and has_ended(event):
                    return
                if listener:
                    listener(event)
                yield event


def _inlined(scan: ScanLike) -> Scan:
    """Files are read here, since the daemon reads none on a client's word."""
    from chamber.scan.new_run import as_scan

    return as_scan(scan)
