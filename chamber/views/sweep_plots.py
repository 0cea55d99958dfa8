"""Figures against frequency, and against the samples of a scan that is under way."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

import numpy as np

from chamber.analysis.results import FrequencyResult, Result
from chamber.views.plot import BLUE, GREEN, VERMILION, Json, Plot, axis, numbers

Reading = Callable[[FrequencyResult], float | None]

# Each line is thinner than the last, so that all show where they coincide.
_LOOKS = ((BLUE, "circle", 3.25), (VERMILION, "square", 2.25), (GREEN, "diamond", 1.25))
_MOST_MARKERS = 25
_GAINS = {
    "Directivity": "directivity_dbi",
    "Gain": "gain_dbi",
    "Realized gain": "realized_gain_dbi",
}


def _percent(field: str) -> Reading:
    return lambda at: None if (share := getattr(at, field)) is None else 100 * share


def _s11_db(at: FrequencyResult) -> float | None:
    loss_db = at.parameters.port.return_loss_db if at.parameters else None
    return None if loss_db is None else -loss_db


def _beamwidth(cut: str) -> Reading:
    def read(at: FrequencyResult) -> float | None:
        beams = at.parameters.beams if at.parameters else []
        return next((b.half_power.width_deg for b in beams if b.cut == cut and b.half_power), None)

    return read


def _axial_ratio_db(at: FrequencyResult) -> float | None:
    """Only where it is low enough to matter."""
    ratio_db = at.parameters.polarisation.axial_ratio_db if at.parameters else None
    return ratio_db if ratio_db is not None and ratio_db < 10 else None


def sweep_plots(results: Sequence[Result]) -> list[Plot]:
    """Those that the first result has figures for. A second is drawn dashed."""
    first = results[0].results
    if sum(at.frequency_hz is not None for at in first) < 2:
        return []
    cuts = [beam.cut for beam in first[0].parameters.beams[:2]] if first[0].parameters else []
    efficiencies = {"Radiation": "radiation_efficiency", "Total": "total_efficiency"}
    powers = {"Peak EIRP": "peak_eirp_dbm", "TRP": "trp_dbm"}
    # The title, the unit, the least span of the axis, and the curves.
    wanted: list[tuple[str, str, float, dict[str, Reading]]] = [
        ("Gain and directivity", "dBi", 1, {n: attrgetter(f) for n, f in _GAINS.items()}),
        ("Efficiency", "%", 20, {name: _percent(field) for name, field in efficiencies.items()}),
        ("Radiated power", "dBm", 1, {name: attrgetter(field) for name, field in powers.items()}),
        ("Half-power beamwidth", "Degrees", 2, {cut: _beamwidth(cut) for cut in cuts}),
        ("Reflection", "dB", 10, {"|S11|": _s11_db}),
        ("Axial ratio at the peak", "dB", 1, {"Axial ratio": _axial_ratio_db}),
    ]
    top_hz = max(at.frequency_hz or 0 for at in first)
    factor, prefix = (1e9, "GHz") if top_hz >= 1e9 else (1e6, "MHz")
    plots = []
    for title, unit, least_span, readings in wanted:
        if any(read(at) is not None for read in readings.values() for at in first):
            traces = list(_traces(results, readings, factor))
            layout = {
                "xaxis": axis(f"Frequency, {prefix}"),
                "yaxis": axis(unit, range=_span(traces, least_span), hoverformat=".3f"),
                "hovermode": "x unified",
                "showlegend": True,
            }
            plots.append(Plot("sweep", title, traces, layout))
    return plots


def convergence_plot() -> Plot:
    """Empty. The page fills each trace with the figure that its `meta` names."""
    traces = [
        {"type": "scatter", "name": name, "meta": field, **_style(place, 0, markers=False)}
        for place, (name, field) in enumerate(_GAINS.items())
    ]
    layout = {
        "xaxis": axis("Samples", rangemode="tozero"),
        "yaxis": axis("dBi", hoverformat=".3f"),
        "hovermode": "x unified",
        "showlegend": True,
    }
    return Plot("live", "Estimates so far", traces, layout)


def _traces(
    results: Sequence[Result], readings: dict[str, Reading], factor: float
) -> Iterator[Json]:
    for which, result in enumerate(results):
        known = [at for at in result.results if at.frequency_hz]
        for place, (name, read) in enumerate(readings.items()):
            values = np.array([read(at) for at in known], float)
            if np.isfinite(values).any():
                yield {
                    "type": "scatter",
                    "name": f"{'AB'[which]}: {name}" if len(results) > 1 else name,
                    "x": numbers([(at.frequency_hz or 0) / factor for at in known], 9),
                    "y": numbers(values),
                    **_style(place, which, len(known) <= _MOST_MARKERS),
                }


def _style(place: int, which: int, markers: bool) -> Json:
    colour, symbol, width = _LOOKS[place]
    return {
        "mode": "lines+markers" if markers else "lines",
        "line": {
            "color": colour,
            "width": width - 0.75 * which,
            "dash": ("solid", "5px,3px")[which],
        },
        "marker": {"symbol": symbol + "-open" * which, "size": 6},
    }


def _span(traces: list[Json], least: float) -> list[float]:
    """Wide enough that rounding error does not look like ripple."""
    values = [value for trace in traces for value in trace["y"] if value is not None]
    middle, half = (max(values) + min(values)) / 2, max(max(values) - min(values), least) / 2
    return [middle - 1.12 * half, middle + 1.12 * half]
