"""The differences between two runs or files. These models are also the JSON of the command."""

import math
from collections.abc import Iterator

import numpy as np

from chamber.analysis.evaluate import Evaluator
from chamber.analysis.notice import Notice
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.parameters.decibels import FLOOR, levels_db
from chamber.analysis.pattern import Pattern
from chamber.analysis.results import Figures, FrequencyResult, Result
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.sphere.vectors import unit_vectors
from chamber.views.method import band_of
from chamber.views.snapshot import Source, frequency_name, label_of, patterns_at
from chamber.views.tables import MOST_ROWS, Table, spread_over, table
from chamber.views.words import number

DEPTH_DB = 10.0
_SAME_FREQUENCY = 1e-3
_LEVELS = {
    "directivity_db": "directivity_dbi",
    "gain_db": "gain_dbi",
    "realized_gain_db": "realized_gain_dbi",
    "peak_eirp_db": "peak_eirp_dbm",
    "trp_db": "trp_dbm",
}
JUDGED = {
    "directivity_db": "Directivity",
    "gain_db": "Gain",
    "realized_gain_db": "Realized gain",
    "efficiency_db": "Efficiency",
    "peak_eirp_db": "Peak EIRP",
    "trp_db": "TRP",
    "pattern_db": "Pattern",
    "polarisation_db": "Polarisation",
}


class Difference(Figures):
    """B less A at one frequency. What either lacks is None."""

    frequency_hz: float | None = None
    directivity_db: float | None = None
    gain_db: float | None = None
    realized_gain_db: float | None = None
    efficiency_db: float | None = None
    """Of radiation efficiency, or failing that of total efficiency."""
    peak_eirp_db: float | None = None
    trp_db: float | None = None
    pattern_db: float | None = None
    """The largest difference in level, each from its own peak, where either is near its peak."""
    polarisation_db: float | None = None
    """The loss between the two polarisations, in the direction of A's peak."""
    stray_signal_db: float | None = None
    """The weakest signal, in dB from the peak, that could explain the patterns' difference."""
    peak_shift_deg: float | None = None

    def judged(self) -> dict[str, float]:
        return {name: value for name in JUDGED if (value := getattr(self, name)) is not None}


class Comparison(Figures):
    a: str
    b: str
    simulated: bool
    """Whether either is."""
    tolerance_db: float
    depth_db: float
    largest_db: float
    passed: bool
    warnings: list[Notice]
    differences: list[Difference]

    @property
    def verdict(self) -> str:
        index, name = next(
            (index, name)
            for index, one in enumerate(self.differences)
            for name, value in one.judged().items()
            if abs(value) == self.largest_db
        )
        frequency_hz = self.differences[index].frequency_hz
        where = f" at {frequency_name(frequency_hz, index)}" if frequency_hz else ""
        return (
            f"{'Within' if self.passed else 'Past'} the tolerance of {self.tolerance_db:g} dB. "
            f"The largest difference is {self.largest_db:.3f} dB ({JUDGED[name]}{where})."
        )


def compare(
    a: Source,
    b: Source,
    tolerance_db: float,
    depth_db: float,
    frequencies_hz: list[float] | None = None,
) -> Comparison:
    first, second = (source.result(AnalysisOptions(), frequencies_hz) for source in (a, b))
    labels = label_of(a.details, first.name), label_of(b.details, second.name)
    for label, result in zip(labels, (first, second), strict=True):
        if not result.results:
            raise InputError(f"{label} has no samples to compare.")
    pairs = matching_frequencies(first, second)
    if not pairs:
        bands = [band_of(result) or "patterns of no stated frequency" for result in (first, second)]
        raise InputError(
            f"They share no frequency: {labels[0]} has {bands[0]}, and {labels[1]} has {bands[1]}."
        )
    differences = []
    ours = patterns_at(a, {i: first.results[i].frequency_hz for i, _ in pairs})
    theirs = patterns_at(b, {j: second.results[j].frequency_hz for _, j in pairs})
    for (i, j), patterns in zip(pairs, zip(ours, theirs, strict=True), strict=True):
        one, other = first.results[i], second.results[j]
        for label, at in zip(labels, (one, other), strict=True):
            if at.peak_theta_deg is None:
                where = frequency_name(at.frequency_hz, i)
                raise InputError(f"{label} has no power to compare ({where}).")
        differences.append(difference(patterns, (one, other), depth_db))
    sizes = [abs(value) for one in differences for value in one.judged().values()]
    if not sizes:
        raise InputError("They share no figure and no direction, so there is nothing to compare.")
    return Comparison(
        a=labels[0],
        b=labels[1],
        simulated=first.simulated or second.simulated,
        tolerance_db=tolerance_db,
        depth_db=depth_db,
        largest_db=max(sizes),
        passed=max(sizes) <= tolerance_db,
        warnings=list(_warnings(labels, (first, second), len(pairs))),
        differences=differences,
    )


def matching_frequencies(a: Result, b: Result) -> list[tuple[int, int]]:
    """Pairs of indices. Where frequencies are not stated, patterns are paired in order."""
    first, second = (np.array([at.frequency_hz for at in r.results], float) for r in (a, b))
    if np.isnan(first).any() or np.isnan(second).any():
        return [(index, index) for index in range(len(first))] if len(first) == len(second) else []
    nearest = [int(abs(second - one).argmin()) for one in first]
    return [
        (i, j)
        for i, j in enumerate(nearest)
        if abs(second[j] / first[i] - 1) <= _SAME_FREQUENCY and abs(first - second[j]).argmin() == i
    ]


def difference(
    patterns: tuple[Pattern, Pattern],
    figures: tuple[FrequencyResult, FrequencyResult],
    depth_db: float,
) -> Difference:
    """Each pattern has one frequency, and a peak."""
    a, b = figures
    found = Difference(frequency_hz=a.frequency_hz or b.frequency_hz)
    for name, field in _LEVELS.items():
        if getattr(a, field) is not None and getattr(b, field) is not None:
            setattr(found, name, getattr(b, field) - getattr(a, field))
    for field in ("total_efficiency", "radiation_efficiency"):
        if getattr(a, field) and getattr(b, field):
            found.efficiency_db = 10 * math.log10(getattr(b, field) / getattr(a, field))

    peaks = [np.radians([[at.peak_theta_deg or 0], [at.peak_phi_deg or 0]]) for at in figures]
    chord = np.linalg.norm(unit_vectors(*peaks[0]) - unit_vectors(*peaks[1]))
    found.peak_shift_deg = math.degrees(2 * math.asin(min(float(chord) / 2, 1)))

    evaluators = [Evaluator(pattern, 0) for pattern in patterns]
    tops = [float(one.power(*peak)[0]) for one, peak in zip(evaluators, peaks, strict=True)]
    powers = _at_shared_directions(patterns, evaluators) / np.array(tops)[:, None]
    if powers.size:
        stray = np.ptp(np.sqrt(powers), axis=0).max() ** 2
        found.stray_signal_db = float(levels_db(stray))
        first, second = levels_db(powers)
        errors = (second - first)[np.maximum(first, second) >= -depth_db]
        found.pattern_db = float(errors[abs(errors).argmax()]) if errors.size else None
    if all(one.has_phase and one.components == "theta-phi" for one in patterns):
        u, v = (one.values(*peaks[0])[0] for one in evaluators)
        if (norms := np.vdot(u, u).real * np.vdot(v, v).real) > 0:
            match = min(abs(np.vdot(u, v)) ** 2 / norms, 1)
            found.polarisation_db = abs(10 * math.log10(max(match, FLOOR)))
    return found


def difference_table(comparison: Comparison) -> Table:
    """For a long sweep, some of its frequencies and always the worst."""
    found = comparison.differences
    worst = int(np.argmax([max(map(abs, one.judged().values()), default=0) for one in found]))
    shown = sorted({worst, *spread_over(len(found), MOST_ROWS)})
    return table_of_differences(
        {frequency_name(found[index].frequency_hz, index): found[index] for index in shown},
        comparison.a,
        comparison.b,
        comparison.depth_db,
    )


def table_of_differences(
    by_frequency: dict[str, Difference], a: str, b: str, depth_db: float
) -> Table:
    rows = [
        [
            where,
            *(number(getattr(one, name), 3) for name in JUDGED),
            number(one.stray_signal_db, 1),
            number(one.peak_shift_deg, 1, "°"),
        ]
        for where, one in by_frequency.items()
    ]
    headings = ["Frequency", *JUDGED.values(), "Stray signal", "Peak shift"]
    note = (
        f"A is {a}. B is {b}. Pattern is the largest difference within {depth_db:g} dB of the peak."
    )
    return table("B less A, in dB", headings, rows, note)


def _at_shared_directions(patterns: tuple[Pattern, Pattern], evaluators: list[Evaluator]) -> Floats:
    """Shaped (pattern, direction): at the sparser one's samples. The finer is interpolated."""
    samples = [pattern.power[0] for pattern in patterns]
    grids = [pattern.grid for pattern in patterns]
    sparse = int(np.argmin([np.isfinite(power).sum() for power in samples]))
    theta, phi = grids[sparse].point_theta, grids[sparse].point_phi
    fine = grids[1 - sparse]
    same = fine.size == len(theta) and np.allclose([fine.point_theta, fine.point_phi], [theta, phi])
    if not same:
        samples[1 - sparse] = evaluators[1 - sparse].power(theta, phi)
    powers = np.array(samples)
    return np.asarray(powers[:, np.isfinite(powers).all(axis=0)])


def _warnings(
    labels: tuple[str, str], results: tuple[Result, Result], shared: int
) -> Iterator[Notice]:
    for label, result in zip(labels, results, strict=True):
        if shared < len(result.results):
            count = f"{len(result.results) - shared:,} of its {len(result.results):,} frequencies"
            message = f"{label} has {count} to itself. They were not compared."
            yield Notice(code="unshared-frequencies", message=message)
        for notice in result.warnings:
            yield Notice(code=notice.code, message=f"{label}: {notice.message}")
