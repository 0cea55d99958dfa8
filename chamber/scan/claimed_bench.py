"""The bench in the hands of one process: every job that drives it starts here."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from chamber.analysis.calibration import Calibration
from chamber.analysis.results import Result
from chamber.drivers import Axis
from chamber.errors import InputError, StateError
from chamber.scan.calibrate import Calibrator, check_request
from chamber.scan.driving.control import Control
from chamber.scan.driving.controllers import Angles
from chamber.scan.driving.instruments import Instruments
from chamber.scan.driving.rig import Rig
from chamber.scan.driving.signals import termination_raises
from chamber.scan.listeners import Announcer, ProgressListener, harmless
from chamber.scan.new_run import new_run_columns
from chamber.scan.settings.bench import BenchSettings
from chamber.scan.settings.calibration_request import CalibrationRequest
from chamber.scan.settings.scan_file import Scan
from chamber.scan.spell import Spell
from chamber.store.store import Store


class ClaimedBench:
    """One thread makes every call. The instruments stay connected from one job to the next,
    because some controllers restart, and lose their zero, when they are opened."""

    def __init__(self, home: Path, store: Store, settings: Callable[[], BenchSettings]) -> None:
        self._settings = settings
        self._home = home
        self._store = store
        self._announcer = Announcer()
        self._instruments: Instruments | None = None
        self._rig: Rig | None = None
        self._has_measured = False
        self._angles: Angles = {}

    @property
    def angles(self) -> Angles:
        """The last known position. Any thread may read it."""
        rig = self._rig
        return (rig.motion.angles if rig else None) or self._angles

    def run(
        self, scan: Scan, *, control: Control, on_progress: ProgressListener | None = None
    ) -> Result:
        settings = self._settings()
        columns = new_run_columns(self._store, scan, settings)
        return self._spell(
            lambda: self._store.runs.create(status="running", **columns), control, on_progress
        )

    def measure(
        self,
        run: int,
        *,
        control: Control,
        on_progress: ProgressListener | None = None,
        force: bool = False,
    ) -> Result:
        """Start a queued run, or go on with one that has begun."""

        def begin() -> int:
            if self._store.runs.details(run).scan is None:
                raise StateError(f"Run {run} was imported, so there is nothing to measure.")
            self._store.runs.change_status(run, "running")
            return run

        return self._spell(begin, control, on_progress, force)

    def calibrate(self, request: CalibrationRequest, *, control: Control) -> Calibration:
        check_request(request, self._settings())
        with self.job(control) as rig:
            calibration = Calibrator(rig, request).calibrate()
        self._store.calibrations.add(calibration)
        return calibration

    def position(self, *, control: Control) -> Angles:
        with self.job(control) as rig:
            return rig.position()

    def move(
        self, angles: Mapping[Axis, float], *, relative: bool = False, control: Control
    ) -> Angles:
        with self.job(control) as rig:
            start = rig.position() if relative else {}
            return rig.move_to({name: start.get(name, 0.0) + angles[name] for name in angles})

    def home(self, *, control: Control) -> Angles:
        with self.job(control) as rig:
            return rig.home()

    @contextmanager
    def job(self, control: Control) -> Iterator[Rig]:
        """Afterwards the source is off, and after any trouble the axes are halted too."""
        with self._new_rig(control) as rig:
            try:
                yield rig
            except InputError:
                raise
            except BaseException:
                rig.halt()
                raise
            finally:
                rig.source_off()

    def close(self) -> None:
        self._disconnect()
        self._announcer.finish()

    def _spell(
        self,
        begin: Callable[[], int],
        control: Control,
        on_progress: ProgressListener | None,
        force: bool = False,
    ) -> Result:
        if self._has_measured and self._instruments and self._instruments.virtual:
            # A new virtual range reads its files again, and its seed gives the same noise.
            self._disconnect()
        with self._new_rig(control) as rig, self._store.runs.measuring():
            self._has_measured = True
            listener = harmless(on_progress or (lambda _progress: None))
            return Spell(self._store, rig, begin(), self._announcer).measure(listener, force)

    @contextmanager
    def _new_rig(self, control: Control) -> Iterator[Rig]:
        settings = self._settings()
        if self._instruments and _wiring(self._instruments.settings) != _wiring(settings):
            self._disconnect()
        self._instruments = self._instruments or Instruments(settings, self._home)
        self._instruments.settings = settings
        self._angles, self._has_measured = self.angles, False
        rig = self._rig = Rig(self._instruments)
        try:
            with termination_raises(), rig.clock.obeying(control):
                yield rig
        finally:
            if rig.rearranged:
                self._disconnect()  # A simulator's stand-in operator puts the antenna back.

    def _disconnect(self) -> None:
        instruments, self._instruments = self._instruments, None
        if instruments:
            instruments.close()


def _wiring(settings: BenchSettings) -> object:
    """All that the instruments were built from."""
    return settings.model_dump(exclude={"faults", "daemon"})
