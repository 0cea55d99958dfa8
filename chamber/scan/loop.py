"""The one scan loop: move, settle, sweep, commit, estimate, tell the listener."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chamber.analysis.pattern import power_of
from chamber.analysis.peak_search import next_directions
from chamber.analysis.results import Result
from chamber.arrays import Values
from chamber.drivers import Arrangement
from chamber.scan.drift import DriftReference
from chamber.scan.driving.rig import Rig
from chamber.scan.listeners import Progress, ProgressListener
from chamber.scan.planning.geometry import Pose, poses
from chamber.scan.readout.measured_run import MeasuredRun
from chamber.scan.readout.pattern_reader import PatternReader
from chamber.scan.running_estimate import RunningEstimate
from chamber.store.samples import Kind, Sample

_MOST_SEARCH_ROUNDS = 100


class Paused(Exception):
    """The operator has asked for a pause, and the last sample is stored."""


def turn_probe_by_hand(rig: Rig, angle_deg: float) -> None:
    way = "vertical: a quarter turn clockwise, seen from the mount" if angle_deg else "horizontal"
    rig.arrange(Arrangement(probe_deg=angle_deg), f"Turn the probe so that it is {way}.")


class ScanLoop:
    """Measures whatever the run lacks, so starting and resuming are the same thing."""

    def __init__(
        self,
        rig: Rig,
        run: MeasuredRun,
        commit: Callable[[Sample], None],
        listener: ProgressListener,
    ) -> None:
        self._rig = rig
        self._run = run
        self._commit = commit
        self._listener = listener
        self._theta_deg = np.degrees(run.grid.point_theta)
        self._phi_deg = np.degrees(run.grid.point_phi)
        self._estimate = RunningEstimate(run)
        self._reference = DriftReference()
        self._pass_deg = 0.0
        self._stored: dict[Kind, int] = {
            "grid": 0,
            "peak": len(run.numbers("peak")),
            "drift": len(run.numbers("drift")),
        }
        for step, sweep in run.replay():
            rig.clock.control.check()
            self._stored["grid"] += 1
            self._absorb(step, sweep)
        self._clock_zero = rig.clock.now() - run.details.chamber_time_s
        self._checked_at = rig.clock.now()

    def measure(self) -> None:
        route = self._run.route
        missing = np.setdiff1d(np.arange(len(route)), self._run.numbers("grid"))
        for hand_probe_deg in np.unique(route.hand_probe_deg[missing]).tolist():
            if self._run.bench.probe.polarisation == "two-pass":
                turn_probe_by_hand(self._rig, hand_probe_deg)
            self._measure_pass(missing[route.hand_probe_deg[missing] == hand_probe_deg])
        self._search_for_peaks()

    def _measure_pass(self, steps: Values) -> None:
        time_s, interval = self._run.route.time_s, self._run.scan.plan.drift_check
        began, predicted_start = time.monotonic(), time_s[steps[0] - 1] if steps[0] else 0.0
        for step in map(int, steps):
            sample = self._measure_step("grid", step, step)
            level = self._absorb(step, sample.sweep)
            # The plan gives the shape of the time left, and the pace so far its scale.
            pace = (time.monotonic() - began) / max(time_s[step] - predicted_start, 1e-9)
            estimate = self._estimate.take_if_due(self._stored["grid"])
            self._tell(sample, level, float((time_s[-1] - time_s[step]) * pace), estimate)
            if interval and (step == steps[-1] or self._since_check_s() >= interval):
                self._check_drift()

    def _absorb(self, step: int, sweep: Values) -> float:
        if self._run.route.hand_probe_deg[step] != self._pass_deg:
            self._pass_deg, self._reference = self._run.route.hand_probe_deg[step], DriftReference()
        powers = power_of(sweep)
        level = _level(powers)
        self._estimate.add(step, powers)
        self._reference.offer(step, level)
        return level

    def _since_check_s(self) -> float:
        return self._rig.clock.now() - self._checked_at

    def _check_drift(self) -> None:
        if self._reference.step is not None:
            self._measure_step("drift", self._stored["drift"], self._reference.step)
        self._checked_at = self._rig.clock.now()

    def _search_for_peaks(self) -> None:
        run, indices = self._run, self._run.scan.peak_search_indices
        if not indices or run.bench.probe.polarisation == "two-pass":
            return
        reader = PatternReader(run)
        pattern = reader.pattern(indices)
        for _ in range(_MOST_SEARCH_ROUNDS):
            if not (wanted := next_directions(pattern, range(len(indices)))):
                return
            for theta, phi in wanted:
                self._measure_direction(math.degrees(theta), math.degrees(phi) % 360)
            pattern = replace(pattern, extra=reader.extra(indices))

    def _measure_direction(self, theta_deg: float, phi_deg: float) -> None:
        steps = poses(self._rig.settings, theta_deg, phi_deg, self._rig.motion.angles)
        if not steps or theta_deg > self._run.scan.plan.theta_max:
            self._run.note_out_of_reach(theta_deg, phi_deg)
            return
        for pose in steps:
            sample = self._measure("peak", self._stored["peak"], theta_deg, phi_deg, pose)
            self._tell(sample, _level(power_of(sample.sweep)), 0.0, None)

    def _measure_step(self, kind: Kind, number: int, step: int) -> Sample:
        route = self._run.route
        point, pose = route.point[step], Pose(route.angles_at(step), route.basis_deg.item(step))
        theta_deg, phi_deg = self._theta_deg.item(point), self._phi_deg.item(point)
        repeats = step if kind == "drift" else None
        return self._measure(kind, number, theta_deg, phi_deg, pose, repeats)

    def _measure(
        self,
        kind: Kind,
        number: int,
        theta_deg: float,
        phi_deg: float,
        pose: Pose,
        repeats_step: int | None = None,
    ) -> Sample:
        if self._rig.clock.control.pausing:
            raise Paused
        reached = self._rig.move_to(pose.angles)
        sweep = self._rig.sweep()
        sample = Sample(
            kind=kind,
            number=number,
            theta_deg=theta_deg,
            phi_deg=phi_deg,
            basis_deg=pose.basis_deg,
            commanded=pose.angles,
            reached=reached,
            chamber_time_s=self._rig.clock.now() - self._clock_zero,
            sweep=sweep,
            repeats_step=repeats_step,
        )
        self._commit(sample)
        self._stored[kind] += 1
        return sample

    def _tell(
        self, sample: Sample, level: float, remaining_s: float, estimate: Result | None
    ) -> None:
        progress = Progress(
            run=self._run.number,
            samples=self._stored["grid"] + self._stored["peak"],
            planned=len(self._run.route) + self._stored["peak"],
            theta_deg=sample.theta_deg,
            phi_deg=sample.phi_deg,
            level_db=10 * math.log10(max(level, 1e-30)),
            angles=sample.reached,
            remaining_s=remaining_s,
            estimate=estimate,
        )
        self._listener(progress)


def _level(powers: Values) -> float:
    return float(powers.sum()) / len(powers)
