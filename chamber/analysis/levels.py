"""Directivity, gain, efficiency and radiated power, from a pattern's peak and mean."""

import math

from chamber.analysis.pattern import Scale
from chamber.analysis.results import FrequencyResult

_GAINS = ("gain_dbi", "realized_gain_dbi")
_EFFICIENCIES = ("radiation_efficiency", "total_efficiency")
_NO_GAIN = {
    "relative": "needs a calibration",
    "directivity": "the pattern is scaled to directivity, which leaves out the losses",
    "eirp": "the antenna transmits by itself, so the power fed to it is unknown",
}


def decibels(ratio: float) -> float:
    return 10 * math.log10(ratio)


def empty_result(frequency_hz: float, reason: str) -> FrequencyResult:
    absent = dict.fromkeys(("directivity_dbi", *_GAINS, *_EFFICIENCIES), reason)
    return FrequencyResult(frequency_hz=_known(frequency_hz), absent=absent)


def levels(
    frequency_hz: float,
    peak: tuple[float, float, float],
    mean: float | str,
    scale: Scale,
    reflection: complex | None,
) -> FrequencyResult:
    """`peak` is theta, phi and power. `mean` is over the sphere, or the reason it is unknown."""
    theta, phi, power = peak
    result = FrequencyResult(
        frequency_hz=_known(frequency_hz),
        peak_theta_deg=math.degrees(theta),
        peak_phi_deg=round(math.degrees(phi), 9) % 360,
    )
    if isinstance(mean, str):
        result.absent["directivity_dbi"] = mean
    else:
        result.directivity_dbi = decibels(power / mean)

    if scale in _NO_GAIN:
        result.absent |= dict.fromkeys((*_GAINS, *_EFFICIENCIES), _NO_GAIN[scale])
    else:
        _add_gains(result, power, mean, scale, reflection)
    if scale == "directivity":
        result.stated_directivity_dbi = decibels(power)
    if scale == "eirp":
        result.peak_eirp_dbm = decibels(power) + 30
        if isinstance(mean, str):
            result.absent["trp_dbm"] = mean
        else:
            result.trp_dbm = decibels(mean) + 30
    return result


def _add_gains(
    result: FrequencyResult, peak: float, mean: float | str, scale: Scale, s11: complex | None
) -> None:
    accepted = math.nan if s11 is None else 1 - abs(s11) ** 2
    other: float | str
    if accepted > 0:
        other = accepted if scale == "gain" else 1 / accepted
    else:
        other = (
            "needs S11" if math.isnan(accepted) else "|S11| is not below 1: check its calibration"
        )
    factors = (1.0, other) if scale == "gain" else (other, 1.0)
    for gain, efficiency, factor in zip(_GAINS, _EFFICIENCIES, factors, strict=True):
        if isinstance(factor, str):
            result.absent |= {gain: factor, efficiency: factor}
            continue
        setattr(result, gain, decibels(peak * factor))
        if isinstance(mean, str):
            result.absent[efficiency] = mean
        else:
            setattr(result, efficiency, mean * factor)


def _known(frequency_hz: float) -> float | None:
    return None if math.isnan(frequency_hz) else frequency_hz
