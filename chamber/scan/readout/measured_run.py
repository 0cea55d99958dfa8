"""A run that has begun: what it set out to measure, and its raw samples."""

from collections.abc import Iterator

import numpy as np

from chamber.analysis.calibration import Calibration
from chamber.arrays import Floats, Ints, Values
from chamber.errors import StateError
from chamber.scan.readout.layout import grid_from, route_from, setup_from
from chamber.scan.readout.scaling import Readings, scaling_of
from chamber.scan.settings.bench import BenchSettings
from chamber.scan.settings.scan_file import Scan
from chamber.store.records import RunDetails
from chamber.store.samples import Kind, SweepLayout
from chamber.store.store import Store

_REPLAY_BYTES = 4_000_000
_OUT_OF_REACH = "out_of_reach_deg"


class MeasuredRun:
    def __init__(
        self, store: Store, details: RunDetails, calibration: Calibration | None = None
    ) -> None:
        """`calibration` takes the place of the one that the run was measured with."""
        if not (details.sweep and details.instruments and details.started_at):
            raise StateError(f"Run {details.run} has not begun.")
        self.store = store
        self.details = details
        self.number = details.run
        self.scan = Scan.model_validate(details.scan)
        self.bench = BenchSettings.model_validate(details.bench)
        arrays = store.runs.arrays(details.run)
        self.grid, self.route = grid_from(arrays), route_from(arrays)
        self.setup = setup = setup_from(details.sweep, arrays)
        self.layout = SweepLayout(len(setup.frequencies_hz), setup.ports, setup.phase)
        self.reflection = arrays.get("reflection")
        self.out_of_reach_deg = arrays.get(_OUT_OF_REACH, np.empty((0, 2)))
        """Theta and phi of each direction that the peak search asked for in vain."""
        self.impedance_ohm = 50.0
        if given := self.scan.antenna.reflection:
            self.reflection = given.at(setup.frequencies_hz)
            self.impedance_ohm = given.impedance

        if calibration is None and details.calibration_id is not None:
            calibration = store.calibrations.get(details.calibration_id)
        readings = Readings(
            setup,
            self.scan.frequencies_hz,
            details.instruments["receiver"],
            self.bench.range,
            self.scan.antenna.active,
            details.simulated,
            details.started_at,
        )
        self.scaling = scaling_of(readings, calibration)

    @property
    def samples_a_point(self) -> int:
        return 2 if self.bench.probe.polarisation in ("rotating", "two-pass") else 1

    def note_out_of_reach(self, theta_deg: float, phi_deg: float) -> None:
        self.out_of_reach_deg = np.vstack([self.out_of_reach_deg, [theta_deg, phi_deg]])
        self.store.runs.replace_array(self.number, _OUT_OF_REACH, self.out_of_reach_deg)

    def columns(self, kind: Kind, *names: str) -> list[Floats]:
        return self.store.samples.columns(self.number, kind, *names)

    def numbers(self, kind: Kind) -> Ints:
        return self.columns(kind, "number")[0].astype(np.int64)

    def sweeps(self, kind: Kind, numbers: range, frequencies: range | None = None) -> Values:
        frequencies = frequencies or range(self.layout.frequencies)
        return self.store.samples.sweeps(self.number, kind, self.layout, numbers, frequencies)

    def sweep_of(self, step: int) -> Values:
        sweep: Values = self.sweeps("grid", range(step, step + 1))[0]
        return sweep

    def replay(self) -> Iterator[tuple[int, Values]]:
        """Each stored step with its sweep, read a few at a time."""
        steps = self.numbers("grid").tolist()
        chunk = max(1, _REPLAY_BYTES // (self.layout.frequencies * self.layout.ports * 16))
        for start in range(0, len(steps), chunk):
            some = steps[start : start + chunk]
            yield from zip(some, self.sweeps("grid", range(some[0], some[-1] + 1)), strict=True)
