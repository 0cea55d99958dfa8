"""The warnings of an analysis."""

from collections.abc import Iterator
from typing import NamedTuple

from chamber.analysis.extent import Coverage
from chamber.analysis.levels import decibels
from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern
from chamber.analysis.resolution import Shortfall
from chamber.analysis.results import FrequencyResult
from chamber.analysis.uncertainty import Errors
from chamber.sphere.criterion import equi_angle_intervals, radius_for
from chamber.sphere.grids import is_compact
from chamber.sphere.quadrature import exact_weights

_MOST_NOISE_SHARE = 0.01
_MOST_NOISE_AT_THE_PEAK = 3e-4
_MOST_DRIFT_DB = 0.1
_MOST_DRIFT_DEG = 10
_MOST_PEAK_ERROR = 0.025
# A lossless antenna comes out a hair either side of 1.
_MOST_EFFICIENCY = 1.001


class Caution(NamedTuple):
    """A warning at one frequency. Of those with one code, the most severe is reported."""

    code: str
    severity: float
    frequency_hz: float | None
    message: str


def merged(cautions: list[Caution], frequencies: int) -> list[Notice]:
    notices = []
    for code in dict.fromkeys(caution.code for caution in cautions):
        alike = [caution for caution in cautions if caution.code == code]
        worst = max(alike, key=lambda caution: caution.severity)
        message = worst.message
        if frequencies > 1 and worst.frequency_hz:
            where = f"{len(alike):,} of {frequencies:,} frequencies"
            message += f" (At {where}; worst at {worst.frequency_hz / 1e9:.6g} GHz.)"
        notices.append(Notice(code=code, message=message))
    return notices


def about_coverage(pattern: Pattern, coverage: Coverage) -> Iterator[Notice]:
    if not coverage.measured.any():
        return
    if pattern.components not in ("theta-phi", "total"):
        yield Notice(
            code="one-polarisation",
            message="Only one polarisation is known. The figures are of that one alone, and any "
            "power in the other is left out of the total.",
        )
    if coverage.extent != "sphere":
        yield Notice(code=coverage.extent, message=_extent_message(coverage))
    if coverage.extent in ("cuts", "sector"):
        return
    if coverage.extent == "sphere" and (lacking := int((~coverage.measured).sum())):
        yield Notice(
            code="missing-points",
            message=f"{lacking:,} of {len(coverage.measured):,} points were not measured. "
            "Their neighbours stand in for them.",
        )
    if not coverage.missing and exact_weights(coverage.whole.theta) is None:
        yield Notice(
            code="uneven-rings",
            message="The rings are too unevenly spaced for the exact rule, so each is weighted "
            "by the area of its band.",
        )


def _extent_message(coverage: Coverage) -> str:
    if coverage.extent == "cuts":
        return (
            "The pattern is a set of cuts. They give no directivity or efficiency, and the peak "
            "is the highest point on them."
        )
    if coverage.extent == "half-space" and coverage.mirrored:
        return "The pattern is a half-space over a ground plane: nothing radiates below it."
    return (
        f"The pattern is a {coverage.extent} that leaves out {coverage.missing:.1%} of the sphere. "
        "Any power there is not counted, and the peak is the highest in what was measured."
    )


def about_data(errors: Errors, result: FrequencyResult) -> Iterator[Caution]:
    spectrum, frequency_hz = errors.spectrum, result.frequency_hz
    compact = is_compact(spectrum.coverage.whole)
    if errors.shortfall:
        message = _undersampled_message(errors.shortfall, frequency_hz)
        if spectrum.coverage.share < 0.9 * (1 - spectrum.coverage.missing):
            message = "The samples taken so far are too far apart for this antenna."
        size = errors.shortfall.modes / (frequency_hz or 1)
        yield Caution("undersampled", size, frequency_hz, message)
    elif compact and errors.peak.method != "search" and errors.peak_sampling > _MOST_PEAK_ERROR:
        message = (
            "These samples fix the total power, but not the peak between them, which may be "
            "higher. Scan with phase, with peak_search, or on the equi-area grid."
        )
        yield Caution("peak-unresolved", errors.peak_sampling, frequency_hz, message)

    share = errors.noise_share if result.directivity_dbi is not None else 0
    loud = share > _MOST_NOISE_SHARE or spectrum.noise > _MOST_NOISE_AT_THE_PEAK
    if loud and (spectrum.noise_is_certain or not (errors.shortfall or compact)):
        below_db = -decibels(spectrum.components * spectrum.noise)
        part = f", and makes up {share:.1%} of the total power" if share else ""
        message = (
            f"The noise is only {below_db:.0f} dB below the peak{part}. "
            "Raise the source's power, narrow the IF bandwidth or average."
        )
        yield Caution("noise-floor", spectrum.noise, frequency_hz, message)

    drift = max(errors.drift_db / _MOST_DRIFT_DB, errors.phase_drift_deg / _MOST_DRIFT_DEG)
    if drift > 1:
        phase = f" and {errors.phase_drift_deg:.0f}°" if errors.phase_drift_deg >= 1 else ""
        message = (
            f"The reference direction changed by {errors.drift_db:.2f} dB{phase} during the scan. "
            "Let the instruments warm up, and check the cables and the room's temperature."
        )
        yield Caution("drift", drift, frequency_hz, message)


def about_efficiency(result: FrequencyResult) -> Iterator[Caution]:
    efficiency = max(result.radiation_efficiency or 0, result.total_efficiency or 0)
    if efficiency > _MOST_EFFICIENCY:
        message = (
            f"The efficiency comes out at {efficiency:.1%}, which no passive antenna reaches. "
            "Check the calibration or the file's scale, and S11."
        )
        yield Caution("efficiency-above-one", efficiency, result.frequency_hz, message)


def _undersampled_message(shortfall: Shortfall, frequency_hz: float | None) -> str:
    step = f"steps of {180 / equi_angle_intervals(shortfall.modes):.2g}°"
    remedy = step
    if frequency_hz:
        radius_cm = 100 * radius_for(shortfall.modes, frequency_hz)
        remedy = f'radius = "{radius_cm:.3g} cm" ({step})'
    if shortfall.exact:
        return (
            f"The antenna is larger than this grid allows for. It would do to scan with {remedy}."
        )
    return (
        "The pattern has finer detail than this grid can follow, unless that is noise or drift. "
        f"The data cannot show how much finer: scan with {remedy}, and see if this warning goes."
    )
