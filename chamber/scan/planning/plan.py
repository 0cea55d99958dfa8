"""A scan worked out for one bench: its points, their order, its duration and its warnings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel, ConfigDict

from chamber.analysis.notice import Notice
from chamber.drivers import Axis
from chamber.scan.planning.route import Route, make_route
from chamber.scan.planning.sampling import HARMLESS_SHIFT, choose_sampling
from chamber.scan.settings.bench import BenchSettings
from chamber.scan.settings.scan_file import GridName, Scan
from chamber.sphere.grid import RingGrid
from chamber.units import SPEED_OF_LIGHT, format_frequency

# For a receiver whose sweep time the bench file does not give.
_SHORTEST_SWEEP_S = 0.1
_SWEEP_S_A_FREQUENCY = 1e-3
_HARMLESS_LEVEL_DB = 0.1
_LARGE_RUN_BYTES = 10e9
_BYTES_A_READING = 2 * 16


class PlanSummary(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    grid: GridName
    mode_limit: int
    planned: int
    """How many directions."""
    points: list[tuple[float, float]]
    """Theta and phi in degrees, in the order in which they are first visited."""
    meets_criterion: bool
    duration_s: float
    travel_deg: dict[Axis, tuple[float, float]]
    """The lowest and highest angle at which each axis measures."""
    warnings: list[Notice]


@dataclass(frozen=True, eq=False)
class Plan:
    grid_name: GridName
    grid: RingGrid
    route: Route
    size: int
    """How many directions are measured."""
    mode_limit: int
    meets_criterion: bool
    duration_s: float
    warnings: list[Notice]

    def summary(self, points: bool = True) -> PlanSummary:
        # Constructed unchecked: validating a million pairs would take longer than planning them.
        return PlanSummary.model_construct(
            grid=self.grid_name,
            mode_limit=self.mode_limit,
            planned=self.size,
            points=self._directions() if points else [],
            meets_criterion=self.meets_criterion,
            duration_s=self.duration_s,
            travel_deg={
                name: (float(angles.min()), float(angles.max()))
                for name, angles in self.route.angles.items()
            },
            warnings=self.warnings,
        )

    def _directions(self) -> list[tuple[float, float]]:
        visited = self.route.point
        if len(visited) > self.size:
            visited = visited[np.sort(np.unique(visited, return_index=True)[1])]
        theta = np.degrees(self.grid.point_theta[visited]).round(12)
        phi = np.degrees(self.grid.point_phi[visited]).round(12) % 360
        return list(zip(theta.tolist(), phi.tolist(), strict=True))


def make_plan(
    scan: Scan,
    bench: BenchSettings,
    start: Mapping[Axis, float] | None = None,
    sweep_time_s: float | None = None,
) -> Plan:
    """`start` is where the axes are, by default at zero. It moves nothing and opens nothing."""
    sampling = choose_sampling(scan, bench)
    if sweep_time_s is None:
        sweep_time_s = _likely_sweep_time(scan, bench)
    route = make_route(sampling, scan.plan, bench, start or {}, sweep_time_s)
    size = len(sampling.points)
    checks_s = _drift_check_time(scan, bench, sampling.grid, route, sweep_time_s)
    warnings = [
        *sampling.warnings,
        *_coarse_axes(route, sampling.grid, bench),
        *_short_range(scan, bench),
        *_large_run(scan, size),
    ]
    return Plan(
        grid_name=scan.plan.grid,
        grid=sampling.grid,
        route=route,
        size=size,
        mode_limit=sampling.mode_limit,
        meets_criterion=sampling.meets_criterion,
        duration_s=float(route.time_s[-1]) + checks_s,
        warnings=warnings,
    )


def _likely_sweep_time(scan: Scan, bench: BenchSettings) -> float:
    if bench.range.sweep_time is not None:
        return bench.range.sweep_time
    if bench.receiver_driver()[0].simulated:
        return float(getattr(bench.simulator_settings(), "sweep_time", _SHORTEST_SWEEP_S))
    return max(_SHORTEST_SWEEP_S, _SWEEP_S_A_FREQUENCY * len(scan.frequencies_hz))


def _drift_check_time(
    scan: Scan, bench: BenchSettings, grid: RingGrid, route: Route, sweep_s: float
) -> float:
    """The trips to a strong direction, guessed to be +z: once an interval, and after each pass."""
    interval = scan.plan.drift_check
    if not interval:
        return 0.0
    due = np.flatnonzero(np.diff(route.time_s // interval) + np.diff(route.hand_probe_deg))
    strong = route.angles_at(int(grid.point_theta[route.point].argmin()))
    left, onward = (
        {name: angles[steps] for name, angles in route.angles.items()} for steps in (due, due + 1)
    )
    move_time = bench.mount.move_time
    detours = move_time(left, strong) + move_time(strong, onward) - move_time(left, onward)
    return float(detours.sum() + move_time(route.angles_at(-1), strong) + (len(due) + 1) * sweep_s)


def _coarse_axes(route: Route, grid: RingGrid, bench: BenchSettings) -> list[Notice]:
    step = 180 / grid.rings
    if route.shift_deg <= HARMLESS_SHIFT * step:
        return []
    coarsest = max(bench.axes, key=lambda name: bench.mount.axis(name).resolution)
    message = (
        f"The {coarsest} axis moves in steps of {bench.mount.axis(coarsest).resolution:g}°, so "
        f"samples will be up to {route.shift_deg:.2g}° from where they belong."
    )
    if bench.mount.kind != "elevation-over-azimuth":
        message += " An equi-angle grid whose step is a multiple of that avoids it."
    return [Notice(code="coarse-axis", message=message)]


def _short_range(scan: Scan, bench: BenchSettings) -> list[Notice]:
    distance, antenna = bench.range.distance, scan.antenna
    if distance is None:
        return []
    warnings = []
    ends = scan.frequencies_hz[[0, -1]]
    wavelengths = SPEED_OF_LIGHT / ends
    # 2d²/λ is too short for a small antenna, whose reactive field reaches out to λ/2π.
    far = np.maximum(2 * (2 * antenna.radius) ** 2 / wavelengths, wavelengths)
    if distance < far.max():
        message = (
            f"The probe is {distance:g} m away, and at {format_frequency(ends[far.argmax()])} "
            f"this antenna's far field begins at {far.max():.3g} m. "
            "Expect low gain and filled nulls."
        )
        warnings.append(Notice(code="near-field", message=message))
    swing_db = 20 * math.log10(1 + antenna.offset / distance)
    if swing_db > _HARMLESS_LEVEL_DB:
        message = (
            f"The antenna is {antenna.offset:g} m off centre, so its distance from the probe "
            f"changes as it turns, and the level with it by about ±{swing_db:.2g} dB."
        )
        warnings.append(Notice(code="off-centre", message=message))
    return warnings


def _large_run(scan: Scan, size: int) -> list[Notice]:
    stored = size * len(scan.frequencies_hz) * _BYTES_A_READING
    if stored < _LARGE_RUN_BYTES:
        return []
    message = f"The run will store up to {stored / 1e9:.0f} GB. Check that the disk has room."
    return [Notice(code="large-run", message=message)]
