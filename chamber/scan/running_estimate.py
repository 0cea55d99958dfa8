"""Feeds a run's samples to the online estimate, and says when a new estimate is due."""

import time

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.online import OnlineEstimate
from chamber.analysis.pattern import power_of
from chamber.analysis.results import Result
from chamber.arrays import Floats
from chamber.scan.readout.measured_run import MeasuredRun

_AT_LEAST_EVERY_S = 1.0
_ONE_POLARISATION = Notice(
    code="one-polarisation", message="This estimate holds only one polarisation of the two."
)


class RunningEstimate:
    def __init__(self, run: MeasuredRun) -> None:
        self._run = run
        factors = run.scaling.factors
        self._port_weights = power_of(factors.astype(complex)) if run.layout.phase else factors
        self._each_port = np.ones(run.layout.ports)
        steps = np.arange(len(run.route))
        self._first_step = np.empty(run.grid.size, dtype=np.int64)
        self._first_step[run.route.point[::-1]] = steps[::-1]
        self._longest_ring = int(run.grid.counts.max())
        self._hand_probe_deg = 0.0
        self._begin()
        self._steps_since, self._given_at, self._ring_ended = 0, time.monotonic(), False

    def add(self, step: int, powers: Floats) -> None:
        """The raw powers of one sample, shaped (frequency, port)."""
        run, point = self._run, int(self._run.route.point[step])
        if run.route.hand_probe_deg[step] != self._hand_probe_deg:
            # The second pass starts again, now with whole powers.
            self._hand_probe_deg = run.route.hand_probe_deg[step]
            self._begin()
        power, first = self._total(powers), int(self._first_step[point])
        if first != step:
            # Read back, because keeping every first half would make memory grow with the scan.
            power += self._total(power_of(run.sweep_of(first)))
        elif run.bench.probe.polarisation == "rotating":
            return
        self._estimate.add(point, power)
        ring = run.grid.point_ring[point]
        self._missing[ring] -= 1
        self._steps_since += 1
        self._ring_ended |= not self._missing[ring]

    def take_if_due(self, samples: int) -> Result | None:
        overdue = time.monotonic() - self._given_at > _AT_LEAST_EVERY_S
        due = self._ring_ended or overdue or self._steps_since >= self._longest_ring
        if not (due and self._steps_since):
            return None
        run, estimate = self._run, self._estimate.result()
        mode = run.bench.probe.polarisation
        partial = mode == "single" or (mode == "two-pass" and not self._hand_probe_deg)
        planned = [Notice(**warning) for warning in (run.details.plan or {})["warnings"]]
        facts = {
            "run": run.number,
            "name": run.details.name,
            "status": "running",
            "simulated": run.details.simulated,
            "samples": samples,
            "planned": len(run.route),
            "calibration": run.scaling.name,
            "warnings": [
                *estimate.warnings,
                *planned,
                *run.scaling.warnings,
                *([_ONE_POLARISATION] if partial else []),
            ],
        }
        self._steps_since, self._given_at, self._ring_ended = 0, time.monotonic(), False
        return estimate.model_copy(update=facts)

    def _begin(self) -> None:
        run = self._run
        self._estimate = OnlineEstimate(
            run.grid, run.setup.frequencies_hz, run.scaling.scale, run.reflection
        )
        rings = run.grid.point_ring[np.unique(run.route.point)]
        self._missing = np.bincount(rings, minlength=run.grid.rings)

    def _total(self, powers: Floats) -> Floats:
        total: Floats = (powers * self._port_weights) @ self._each_port
        return total
