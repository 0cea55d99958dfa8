"""The bands of frequency in which match, gain and axial ratio hold."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from chamber.analysis.parameters.figures import (
    Bandwidth,
    FrequencyBand,
    ParameterOptions,
    Parameters,
)
from chamber.analysis.results import FrequencyResult
from chamber.arrays import Floats


def bandwidth_of(
    results: Sequence[FrequencyResult], options: ParameterOptions | None = None
) -> Bandwidth:
    """From all of a run's results, in order of frequency. Edges are interpolated linearly."""
    options = options or ParameterOptions()
    results = [result for result in results if result.frequency_hz]
    frequencies = _column(result.frequency_hz for result in results)
    bandwidth = Bandwidth()
    for name, margin_of in (("impedance", _match), ("gain", _gain), ("axial_ratio", _circularity)):
        margin, needs, limit = margin_of(results, options)
        if len(results) < 2:
            bandwidth.absent[name] = "needs two or more frequencies"
        elif np.isfinite(margin).sum() < 2:
            bandwidth.absent[name] = f"needs {needs} at two or more frequencies"
        elif np.nanmax(margin) < 0:
            bandwidth.absent[name] = f"no frequency has {limit}"
        else:
            setattr(bandwidth, name, _band(frequencies, margin, limit))
    return bandwidth


# Each of these gives a margin that is negative outside the band, what it needs, and its limit.


def _match(results: list[FrequencyResult], options: ParameterOptions) -> tuple[Floats, str, str]:
    reflection = _column(_parameters(result).port.reflection for result in results)
    most = (options.vswr_limit - 1) / (options.vswr_limit + 1)
    return most - reflection, "S11", f"VSWR ≤ {options.vswr_limit:g}"


def _gain(results: list[FrequencyResult], options: ParameterOptions) -> tuple[Floats, str, str]:
    name, gain = "gain", _column(result.gain_dbi for result in results)
    if np.isnan(gain).all():
        name, gain = "realized gain", _column(result.realized_gain_dbi for result in results)
    least = np.nanmax(gain, initial=-np.inf) - options.gain_drop_db
    return gain - least, "gain", f"{name} within {options.gain_drop_db:g} dB of its highest"


def _circularity(
    results: list[FrequencyResult], options: ParameterOptions
) -> tuple[Floats, str, str]:
    # Latitude, unlike the axial ratio, stays finite through linear polarisation, and has a hand.
    latitude = _column(_parameters(result).polarisation.poincare_latitude_deg for result in results)
    hand = 1 if np.nanmax(latitude, initial=0) >= -np.nanmin(latitude, initial=0) else -1
    least = math.degrees(2 * math.atan(10 ** (-options.axial_ratio_limit_db / 20)))
    limit = f"axial ratio ≤ {options.axial_ratio_limit_db:g} dB"
    return hand * latitude - least, "both polarisations with phase", limit


def _band(frequencies: Floats, margin: Floats, limit: str) -> FrequencyBand:
    best = int(np.nanargmax(margin))
    low, open_below = _edge(frequencies[best::-1], margin[best::-1])
    high, open_above = _edge(frequencies[best:], margin[best:])
    return FrequencyBand(
        limit=limit,
        from_hz=low,
        to_hz=high,
        ratio=high / low,
        percent=200 * (high - low) / (high + low),
        at_least=open_below or open_above,
    )


def _edge(frequencies: Floats, margin: Floats) -> tuple[float, bool]:
    """Where the margin runs out, and whether the data ran out first."""
    last = int(np.logical_and.accumulate(margin >= 0).sum()) - 1
    if last + 1 == len(margin) or np.isnan(margin[last + 1]):
        return float(frequencies[last]), True
    share = margin[last] / (margin[last] - margin[last + 1])
    return float(frequencies[last] + share * (frequencies[last + 1] - frequencies[last])), False


def _parameters(result: FrequencyResult) -> Parameters:
    return result.parameters or Parameters()


def _column(values: Iterable[float | None]) -> Floats:
    return np.array([np.nan if value is None else value for value in values], dtype=float)
