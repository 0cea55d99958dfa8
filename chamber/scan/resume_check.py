"""Before a run goes on: is this the same bench, with the antenna where it was?"""

from collections.abc import Mapping

import numpy as np

from chamber.analysis.pattern import field_of, power_of
from chamber.arrays import Floats, Values
from chamber.drivers import SweepSetup
from chamber.errors import ResumeRefusedError
from chamber.scan.driving.rig import Rig
from chamber.scan.driving.setups import describe_changes, shape_changes
from chamber.scan.loop import turn_probe_by_hand
from chamber.scan.readout.measured_run import MeasuredRun
from chamber.scan.settings.bench import BenchSettings

# The peak alone would hardly notice a turn, so points on the slopes are measured too.
_POINTS = 5
_SLOPE_DEPTH = 0.1
_SWEEPS = 3
_NOISE_ALLOWANCE = 4.0
_PHASE_TOLERANCE_DEG = 20.0
# A field below this is a simulator's exact null, where only rounding is left to compare.
_NOTHING = 1e-12


def check_before_resuming(
    rig: Rig, run: MeasuredRun, identities: Mapping[str, str], setup: SweepSetup, force: bool
) -> None:
    number = run.number
    then = _geometry(run.bench, run.details.simulated)
    now = _geometry(rig.settings, rig.settings.is_simulated())
    if changes := describe_changes(then, now) + shape_changes(run.setup, setup):
        raise ResumeRefusedError(
            f"Run {number} cannot go on with this bench: {'; '.join(changes)}. "
            "Its samples are safe. Put the bench back as it was, or start a new run.",
            number,
        )
    rig.check_limits(run.route)
    doubts = describe_changes(
        {**(run.details.instruments or {}), **run.setup.settings, **_zeros(run.bench)},
        {**identities, **setup.settings, **_zeros(rig.settings)},
    ) or _what_has_moved(rig, run)
    if doubts and not force:
        raise ResumeRefusedError(
            f"Run {number} was not resumed: {'; '.join(doubts)}. Its samples are safe. "
            f"Put that right, or go on regardless with: chamber resume {number} --force",
            number,
        )
    if doubts:
        message = f"The run was resumed by force, though {'; '.join(doubts)}."
        run.store.runs.add_event(number, "resume-forced", message)


def _geometry(bench: BenchSettings, simulated: bool) -> dict[str, object]:
    return {
        "mount.kind": bench.mount.kind,
        "probe.polarisation": bench.probe.polarisation,
        "simulated": simulated,
    }


def _zeros(bench: BenchSettings) -> dict[str, object]:
    return {
        f"mount.{name}.{key}": getattr(bench.mount.axis(name), key)
        for name in bench.axes
        for key in ("offset", "sign")
    }


def _what_has_moved(rig: Rig, run: MeasuredRun) -> list[str]:
    steps = _telling_steps(run)
    if not steps:
        return []
    if run.bench.probe.polarisation == "two-pass":
        turn_probe_by_hand(rig, run.route.hand_probe_deg.item(steps[0]))
    again = []
    for step in steps:
        rig.move_to(run.route.angles_at(step))
        again.append([rig.sweep() for _ in range(_SWEEPS)])
    stored, repeats = (
        field_of(np.array([run.sweep_of(step) for step in steps])),
        field_of(np.array(again)),
    )
    fresh, size = repeats.mean(axis=1), _norm(stored)
    noise = np.sqrt(repeats.var(axis=1, ddof=1).sum() / len(steps) * (1 + 1 / _SWEEPS))

    def excess(difference: Values) -> Floats:
        return np.asarray((_norm(difference) - _NOISE_ALLOWANCE * noise) / size)

    level_excess, field_excess = excess(abs(fresh) - abs(stored)), excess(fresh - stored)
    tolerance = 10 ** (rig.settings.faults.resume_tolerance_db / 20) - 1
    if level_excess.max() > tolerance:
        worst = int(level_excess.argmax())
        change_db = 20 * np.log10(1 + _norm(abs(fresh) - abs(stored))[worst] / size[worst])
        change = f"differs from the stored one by {change_db:.1f} dB"
    elif field_excess.max() > tolerance + np.radians(_PHASE_TOLERANCE_DEG):
        worst, change = int(field_excess.argmax()), "has another phase than the stored one"
    else:
        return []
    point = run.route.point[steps[worst]]
    theta, phi = np.degrees([run.grid.point_theta[point], run.grid.point_phi[point]])
    return [
        f"the signal at theta {theta:.4g}°, phi {phi:.4g}° {change}, so the antenna, a cable or "
        "an axis's zero has moved"
    ]


def _telling_steps(run: MeasuredRun) -> list[int]:
    """The strongest stored step of the present pass, and others down to 10 dB below it."""
    levels = {step: float(power_of(sweep).sum()) for step, sweep in run.replay()}
    if not levels:
        return []
    hand = run.route.hand_probe_deg
    present = hand[max(levels)]
    levels = {step: level for step, level in levels.items() if hand[step] == present}
    least = max(_SLOPE_DEPTH * max(levels.values()), _NOTHING**2)
    strong = sorted((step for step in levels if levels[step] > least), key=levels.__getitem__)
    ranks = np.linspace(len(strong) - 1, 0, min(_POINTS, len(strong))).round().astype(int)
    return sorted(strong[rank] for rank in ranks)


def _norm(fields: Values) -> Floats:
    return np.asarray(np.linalg.norm(fields, axis=(1, 2)))
