"""The order in which the mount visits a plan's points, and how long that takes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from chamber.arrays import Bools, Floats, Ints
from chamber.drivers import Axis
from chamber.errors import InputError
from chamber.scan.planning.geometry import Aim, aims, into_reach
from chamber.scan.planning.lines import coarse_to_fine, exact_lines, strips, swept_from
from chamber.scan.planning.sampling import Sampling
from chamber.scan.settings.bench import BenchSettings
from chamber.scan.settings.mount import MOUNT_AXES, MountSettings
from chamber.scan.settings.scan_file import PlanSettings

# Axes are compared over a move of about one step.
_TYPICAL_STEP_DEG = 5.0


@dataclass(frozen=True, eq=False)
class Route:
    """Each array has one entry a step, in the order of travel."""

    point: Ints
    """The point's number in the grid."""
    angles: dict[Axis, Floats]
    basis_deg: Floats
    """The first port reads Eθ cos(basis) + Eφ sin(basis), and the second is 90° further on."""
    hand_probe_deg: Floats
    """How far the operator has turned the probe."""
    time_s: Floats
    """When the step's sweep should end."""
    shift_deg: float
    """The most that an axis's resolution moves any sample."""

    def __len__(self) -> int:
        return len(self.point)

    def angles_at(self, step: int) -> dict[Axis, float]:
        return {name: angles.item(step) for name, angles in self.angles.items()}


@dataclass(frozen=True, eq=False)
class _Layout:
    """The points in lines, along which the inner axis sweeps."""

    aim: Aim
    inner: Axis
    lines: list[Ints]
    free_roll: Bools
    """Marks the poles, which any roll reaches."""


def make_route(
    sampling: Sampling,
    plan: PlanSettings,
    bench: BenchSettings,
    start: Mapping[Axis, float],
    sweep_time_s: float,
) -> Route:
    here = {name: start.get(name, 0.0) for name in bench.axes}
    routes = [
        _travel(layout, sampling.points, plan, bench, here, sweep_time_s)
        for layout in _layouts(sampling, plan, bench.mount)
    ]
    return min(routes, key=lambda route: float(route.time_s[-1]))


def _layouts(sampling: Sampling, plan: PlanSettings, mount: MountSettings) -> Iterator[_Layout]:
    """The conical layout, the great-circle one, or both to choose from."""
    grid, points = sampling.grid, sampling.points
    theta = np.degrees(grid.point_theta[points]).round(9)
    phi = np.degrees(grid.point_phi[points]).round(9) % 360
    plain, over = aims(mount, theta, phi)
    _check_reach(plain.reachable | over.reachable, theta, phi, mount)
    aim, nowhere = plain.or_else(over), np.zeros(len(points), dtype=bool)
    if mount.kind == "turntable":
        yield _Layout(aim, "azimuth", exact_lines(0 * theta, aim.angles["azimuth"]), nowhere)
        return

    upper = MOUNT_AXES[mount.kind][1]
    rolls = upper == "roll"
    ratio = mount.azimuth.run_time(_TYPICAL_STEP_DEG) / mount.axis(upper).run_time(
        _TYPICAL_STEP_DEG
    )
    # Whole rings give the best early estimates, so they stay unless the azimuth is the faster axis.
    keep_rings = rolls and ratio >= 1 and plan.cuts is None
    if mount.cuts != "great-circle":
        outer, inner = aim.angles["azimuth"], aim.angles[upper]
        lone = grid.counts[grid.point_ring[points]] == 1
        poles = lone & (theta % 180 == 0) & rolls
        lines = exact_lines(outer, inner) if rolls else strips(outer, inner, ratio)
        yield _Layout(aim, upper, lines, poles)
    if mount.cuts == "great-circle" or (mount.cuts == "auto" and not keep_rings):
        if rolls:
            # Half a turn of roll is enough when theta runs through negative angles too.
            first_roll = min(max(0.0, mount.roll.reach[0]), mount.roll.reach[1] - 180)
            aim = plain.or_else(over, (phi - first_roll) % 360 < 180)
        outer, inner = aim.angles[upper], aim.angles["azimuth"]
        aligned = rolls and plan.grid == "equi-angle"
        lines = exact_lines(outer, inner) if aligned else strips(outer, inner, 1 / ratio)
        yield _Layout(aim, "azimuth", lines, nowhere)


def _travel(
    layout: _Layout,
    points: Ints,
    plan: PlanSettings,
    bench: BenchSettings,
    start: dict[Axis, float],
    sweep_time_s: float,
) -> Route:
    mount, inner = bench.mount, layout.aim.angles[layout.inner]
    count = len(layout.lines)
    order = coarse_to_fine(count) if plan.order == "coarse-to-fine" else list(range(count))
    visits = _visits(order, bench)
    here, sweeps = start[layout.inner], []
    for number, _ in visits:
        sweeps.append(swept_from(here, layout.lines[number], inner, mount.axis(layout.inner)))
        if not layout.free_roll[sweeps[-1][-1]]:
            here = inner[sweeps[-1][-1]]
    steps = np.concatenate(sweeps)
    probe = np.repeat([angle for _, angle in visits], [len(sweep) for sweep in sweeps])

    exact = {name: angles[steps] for name, angles in layout.aim.angles.items()}
    basis = layout.aim.basis_deg[steps] + probe
    for step in np.flatnonzero(layout.free_roll[steps]).tolist():
        before = exact["roll"][step - 1] if step else start["roll"]
        basis[step] += _roll_pole_towards(before, exact["roll"], step, mount)
    if "probe" in start:
        exact["probe"] = probe
    angles = {name: mount.axis(name).on_step(wanted) for name, wanted in exact.items()}
    previous = {name: np.concatenate([[start[name]], at[:-1]]) for name, at in angles.items()}
    return Route(
        point=points[steps],
        angles=angles,
        basis_deg=basis % 360,
        hand_probe_deg=probe * (bench.probe.polarisation == "two-pass"),
        time_s=np.cumsum(mount.move_time(previous, angles) + sweep_time_s),
        shift_deg=max(float(np.abs(angles[name] - exact[name]).max()) for name in angles),
    )


def _visits(order: list[int], bench: BenchSettings) -> list[tuple[int, float]]:
    """Each sweep's line and probe angle."""
    if bench.probe.polarisation == "two-pass":
        return [(line, probe) for probe in (0.0, 90.0) for line in order]
    if bench.probe.polarisation != "rotating":
        return [(line, 0.0) for line in order]
    pair = bench.mount.probe_angles
    # The probe turns once a line: a quarter turn at every point would take far longer.
    return [(line, probe) for n, line in enumerate(order) for probe in pair[:: -1 if n % 2 else 1]]


def _roll_pole_towards(before: float, rolls: Floats, step: int, mount: MountSettings) -> float:
    """Move a pole's roll by half turns, which only reverse its field. Returns the change."""
    turned = rolls[step] + 180 * round((before - rolls[step]) / 180)
    fitted, inside = into_reach(mount.roll, np.array([turned]))
    if not inside[0] or fitted[0] != turned:
        return 0.0
    change, rolls[step] = float(turned - rolls[step]), turned
    return change


def _check_reach(reachable: Bools, theta: Floats, phi: Floats, mount: MountSettings) -> None:
    if reachable.all():
        return
    first = int(reachable.argmin())
    limits = ", ".join(
        "{} {:g}° to {:g}°".format(name, *mount.axis(name).reach)
        for name in MOUNT_AXES[mount.kind]
        if not mount.axis(name).continuous
    )
    if any(mount.axis(name).backlash for name in MOUNT_AXES[mount.kind]):
        limits += ", leaving room for backlash"
    below = theta[theta < theta[first]]
    advice = (
        f"Set theta_max = {np.ceil(below[-1] * 1e3) / 1e3:g} in [plan]" if len(below) > 1 else ""
    )
    raise InputError(
        f"{np.count_nonzero(~reachable):,} of {len(theta):,} points are beyond the mount's limits "
        f"({limits}), the first at theta {theta[first]:.4g}°, phi {phi[first]:.4g}°. Nothing has "
        f"moved. {advice or 'Measure only cuts'}, or correct min and max in the bench file."
    )
