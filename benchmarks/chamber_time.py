"""Chamber time for Dich's array (N = 41) on the simulated reference mount.

Each scan runs through the real loop on a simulated clock, so the times hold on any machine.
"""

import math
import tempfile
import time
from pathlib import Path

from chamber.drivers import Context, InstantClock
from chamber.scan.driving.motion import Motion
from chamber.scan.planning.plan import make_plan
from chamber.scan.settings.bench import parse_bench
from chamber.scan.settings.scan_file import Scan, parse_scan
from chamber.units import SPEED_OF_LIGHT
from chamber.workspace import Workspace

INTERVALS = 83
SWEEP_S = 0.1
TRUE_DIRECTIVITY_DBI = 10 * math.log10(696.18247)
BENCH = """
[simulator]
antenna = "dich-array"
turn = {{ theta = 37, phi = 112, spin = 20 }}
phase = {phase}
"""
SCANS = [
    ("equi-angle", "coarse-to-fine", True),
    ("equi-area", "coarse-to-fine", True),
    ("compact", "coarse-to-fine", True),
    ("compact", "pole-to-pole", True),
    ("compact", "coarse-to-fine", False),
]


def dich_scan(**plan: object) -> Scan:
    return parse_scan({"frequencies": SPEED_OF_LIGHT, "antenna": {"radius": 5}, "plan": plan})


def baseline_s() -> float:
    """The full equi-angle grid, poles and all, with each ring starting again from phi = 0."""
    bench, clock = parse_bench({}), InstantClock()
    ((driver, settings),) = bench.positioner_drivers()
    positioner = driver.build(settings, Context(clock=clock, bench=bench.context_tables()))
    positioner.open()
    motion, step = Motion(bench.mount, [positioner], clock), 180 / INTERVALS
    for ring in range(INTERVALS + 1):
        for point in range(2 * INTERVALS):
            motion.move_to({"azimuth": ring * step, "roll": point * step})
            clock.sleep(SWEEP_S)
    return clock.now()


def measure(grid: str, order: str, phase: bool, baseline: float) -> str:
    scan = dich_scan(grid=grid, order=order)
    with tempfile.TemporaryDirectory() as folder:
        bench = BENCH.format(phase=str(phase).lower())
        Path(folder, "chamber.toml").write_text(bench, encoding="utf-8")
        with Workspace(folder) as workspace:
            predicted_s, result = workspace.plan(scan).duration_s, workspace.run(scan)
            taken_s = workspace.details(result.run).chamber_time_s
    error_db = result.results[0].directivity_dbi - TRUE_DIRECTIVITY_DBI
    return (
        f"{grid:<11}{order:<16}{'field' if phase else 'power':<7}{result.samples:>8,}"
        f"{taken_s / 3600:>7.3f}{taken_s / baseline:>10.1%}{predicted_s / taken_s - 1:>+8.1%}"
        f"{error_db:>+11.5f}"
    )


def main() -> None:
    baseline = baseline_s()
    print(f"Simulated chamber time. The baseline takes {baseline / 3600:.3f} h.")
    print(f"{'grid':<11}{'order':<16}{'data':<7} samples  hours  baseline    plan   error dB")
    for grid, order, phase in SCANS:
        print(measure(grid, order, phase, baseline), flush=True)

    scan, bench, began = dich_scan(step=0.25), parse_bench({}), time.perf_counter()
    size = make_plan(scan, bench).size
    print(f"Planning {size:,} points takes {time.perf_counter() - began:.2f} s.")


if __name__ == "__main__":
    main()
