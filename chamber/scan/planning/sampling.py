"""Which directions a scan measures, and whether they are enough."""

import math
from dataclasses import dataclass

import numpy as np

from chamber.analysis.notice import Notice
from chamber.arrays import Ints
from chamber.errors import InputError
from chamber.scan.settings.bench import BenchSettings
from chamber.scan.settings.mount import MOUNT_AXES, SLACK_DEG, MountSettings
from chamber.scan.settings.scan_file import MAX_POINTS, PlanSettings, Scan
from chamber.sphere import criterion
from chamber.sphere.grid import RingGrid
from chamber.sphere.grids import compact, equi_angle, equi_area
from chamber.units import format_frequency

# A sample may be off by this share of the step between samples before it is worth a warning.
HARMLESS_SHIFT = 0.02
_CUTS_PER_DEGREE = 2


@dataclass(frozen=True, eq=False)
class Sampling:
    grid: RingGrid
    points: Ints
    """Those of the grid that are measured."""
    mode_limit: int
    meets_criterion: bool
    warnings: list[Notice]


def choose_sampling(scan: Scan, bench: BenchSettings) -> Sampling:
    plan, highest = scan.plan, float(scan.frequencies_hz[-1])
    modes = criterion.mode_limit(scan.antenna.radius, highest)
    antenna = f"a radius of {scan.antenna.radius:g} m at {format_frequency(highest)}"
    cuts = _cuts(plan, bench.mount)
    warnings = []

    def check_size(size: int) -> None:
        if size > MAX_POINTS:
            cause = f"plan.step = {plan.step:g}" if plan.step else f"antenna.radius: {antenna}"
            raise InputError(
                f"{cause} needs {size:,} points on the {plan.grid} grid, and the limit is "
                f"{MAX_POINTS:,}. Check the units (a bare length is in metres), "
                "or take fewer points."
            )

    if plan.grid == "compact":
        check_size(criterion.compact_size_estimate(modes))
        grid, shortfall = compact(modes), None
    elif plan.grid == "equi-area":
        needed = criterion.equi_area_regions(modes)
        regions = plan.points or needed
        check_size(regions)
        grid = equi_area(regions)
        shortfall = f"{needed:,} points, not {regions:,}" if regions < needed else None
    else:
        needed = criterion.equi_angle_intervals(modes)
        intervals = math.ceil(180 / plan.step - 1e-3) if plan.step else needed
        check_size((intervals + 1) * _ring_size(cuts) if cuts else 2 * intervals**2)
        if not plan.step:
            intervals = _reachable_intervals(needed, bench.mount)
        elif abs(180 / plan.step - intervals) > 1e-3:
            message = f"{plan.step:g}° does not divide 180°, so the step is {180 / intervals:.4g}°."
            warnings.append(Notice(code="step-adjusted", message=message))
        grid = _equi_angle(intervals, cuts, bench)
        steps = f"a step of at most {math.floor(1e3 * 180 / needed) / 1e3:g}°"
        shortfall = f"{steps}, not {180 / intervals:.4g}°" if intervals < needed else None

    if shortfall:
        message = f"The criterion for {antenna} asks for {shortfall}. Lobes may be missed."
        warnings.append(Notice(code="undersampled", message=message))
    points = _measured_points(grid, cuts, plan.theta_max)
    return Sampling(grid, points, modes, not shortfall, warnings + _partial(cuts, plan, bench))


def _cuts(plan: PlanSettings, mount: MountSettings) -> list[float]:
    """The planes to measure, each as its phi from 0° to 180°. Empty for the whole sphere."""
    cuts = sorted({round(phi, 6) % 180 for phi in plan.cuts or ()})
    if mount.kind != "turntable":
        return cuts
    if plan.grid != "equi-angle":
        raise InputError('plan.grid: a turntable measures one cut, so expected "equi-angle".')
    if cuts not in ([], [0]):
        raise InputError(
            "plan.cuts: a turntable measures only the cut at phi = 0. For another plane, turn "
            "the antenna by hand and run a second scan."
        )
    return [0.0]


def _ring_size(cuts: list[float]) -> int:
    """The fewest evenly spaced points on a ring that have every cut among them."""
    apart = [(phi - cuts[0]) * _CUTS_PER_DEGREE for phi in cuts]
    if any(abs(steps - round(steps)) > SLACK_DEG for steps in apart):
        raise InputError(f"plan.cuts: expected cuts a multiple of {1 / _CUTS_PER_DEGREE}° apart.")
    return 360 * _CUTS_PER_DEGREE // math.gcd(180 * _CUTS_PER_DEGREE, *map(round, apart))


def _equi_angle(intervals: int, cuts: list[float], bench: BenchSettings) -> RingGrid:
    if not cuts:
        # One polarisation at a pole differs with phi, so one sample cannot stand for its ring.
        rolls = bench.mount.kind == "roll-over-azimuth"
        whole_rings = rolls and bench.probe.polarisation == "single"
        return equi_angle(intervals, single_poles=not whole_rings)
    # Each of several cuts passes through the poles, and measures them in its own polarisation.
    grid = equi_angle(intervals, _ring_size(cuts), single_poles=len(cuts) == 1)
    return RingGrid(grid.theta, grid.counts, grid.offsets + math.radians(cuts[0]))


def _reachable_intervals(needed: int, mount: MountSettings) -> int:
    """The first number of steps, from that needed, that coarse axes can make exactly."""
    resolutions = [mount.axis(name).resolution for name in MOUNT_AXES[mount.kind]]
    coarse = [step for step in resolutions if step / 2 > HARMLESS_SHIFT * 180 / needed]
    if mount.kind == "elevation-over-azimuth":
        return needed  # Its axes' angles are not theta and phi, so no step would help.
    for intervals in range(needed, 2 * needed):
        if 2 * intervals**2 > MAX_POINTS:
            break
        multiples = [180 / intervals / step for step in coarse]
        if all(abs(multiple - round(multiple)) < SLACK_DEG for multiple in multiples):
            return intervals
    return needed


def _measured_points(grid: RingGrid, cuts: list[float], theta_max: float) -> Ints:
    wanted = np.degrees(grid.point_theta) <= theta_max + SLACK_DEG
    if cuts:
        beside_first = np.degrees(grid.point_phi) - cuts[0]
        planes = np.round(beside_first * _CUTS_PER_DEGREE) % (180 * _CUTS_PER_DEGREE)
        wanted &= np.isin(planes, [round((phi - cuts[0]) * _CUTS_PER_DEGREE) for phi in cuts])
    if wanted.sum() < 2:
        raise InputError(
            f"plan.theta_max = {theta_max:g}: expected it to take in a ring of points."
        )
    return np.flatnonzero(wanted).astype(np.int64)


def _partial(cuts: list[float], plan: PlanSettings, bench: BenchSettings) -> list[Notice]:
    warnings = []
    if cuts:
        message = "Only cuts are measured. They give beamwidths and gain, but no directivity."
        warnings.append(Notice(code="cuts", message=message))
    if plan.theta_max < 180:
        share = (1 + math.cos(math.radians(plan.theta_max))) / 2
        message = f"Theta beyond {plan.theta_max:g}°, {share:.1%} of the sphere, is not measured."
        warnings.append(Notice(code="partial-sphere", message=message))
    if bench.probe.polarisation == "single":
        message = "Only one polarisation is measured, so the results leave out the other's power."
        warnings.append(Notice(code="one-polarisation", message=message))
    return warnings
