"""One cut as tables for the terminal."""

import math

from chamber.analysis.parameters.cut_result import CutResult
from chamber.cli.common import console, print_warnings, say, show
from chamber.cli.parameter_tables import print_beam, print_table
from chamber.units import format_frequency

_SCALES = {
    "relative": "Level in dB from the pattern's peak",
    "directivity": "Directivity in dBi",
    "gain": "Gain in dBi",
    "realized-gain": "Realized gain in dBi",
    "eirp": "EIRP in dBm",
}
_USUAL_STEP_DEG = 5


def print_cut(cut: CutResult, every_level: bool) -> None:
    show(_title(cut))
    print_beam(cut.beam, console())
    peak = "" if cut.scale == "relative" else f". The pattern's peak is {cut.peak_db:z.2f}"
    show(f"\n{_SCALES[cut.scale]}{peak}.")
    _print_levels(cut, every_level)
    if not every_level:
        say("These are some of the levels. For others: --step, or --json.")
    if reason := cut.absent.get("co_polar_db"):
        say(f"No co- and cross-polar levels: {reason}.", style="dim")
    print_warnings(cut.warnings)


def _title(cut: CutResult) -> str:
    name = cut.name if cut.run is None else f"Run {cut.run}, {cut.name}"
    facts = ["simulated"] if cut.simulated else []
    if cut.status != "complete":
        facts.append(cut.status)
    where = f" at {format_frequency(cut.frequency_hz)}" if cut.frequency_hz else ""
    return f"{name}: {', '.join([*facts, cut.beam.cut + where])}"


def _print_levels(cut: CutResult, every_level: bool) -> None:
    columns = {"Level": cut.level_db}
    if cut.co_polar_db and cut.cross_polar_db:
        columns = {
            "Total": cut.level_db,
            f"Co-polar ({cut.co_polar})": cut.co_polar_db,
            "Cross-polar": cut.cross_polar_db,
        }
    rows = [
        (
            *(f"{angle:z.2f}°" for angle in (along, cut.theta_deg[row], cut.phi_deg[row])),
            *(_level(one[row], cut.floor_db) for one in columns.values()),
        )
        for row, along in enumerate(cut.angles_deg)
        if cut.level_db[row] is not None and (every_level or _usually_shown(cut, row))
    ]
    print_table(console(), ["Angle", "Theta", "Phi", *columns], rows, labelled=False)


def _usually_shown(cut: CutResult, row: int) -> bool:
    """Round angles, and enough more to show the shape of a narrow beam and its first lobes."""
    angle, beam = cut.angles_deg[row], cut.beam
    if beam.half_power and beam.peak_deg is not None:
        width = beam.half_power.width_deg
        near = abs(math.remainder(angle - beam.peak_deg, 360)) < 3 * width
        if near and width < 3 * _USUAL_STEP_DEG:
            stride = max(int(width / 4 / (cut.angles_deg[1] - cut.angles_deg[0])), 1)
            return (row - len(cut.angles_deg) // 2) % stride == 0
    return round(angle, 6) % _USUAL_STEP_DEG == 0


def _level(level_db: float | None, floor_db: float) -> str | None:
    if level_db is None:
        return None
    return f"{level_db:z.2f}" if level_db > floor_db else f"< {math.ceil(floor_db - 1e-9)}"
