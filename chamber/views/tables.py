"""The figures of a data sheet, as text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from chamber.analysis.parameters.figures import Bandwidth
from chamber.analysis.results import FrequencyResult, Result
from chamber.views.snapshot import frequency_name
from chamber.views.words import direction, level, percent, sentence

MOST_ROWS = 21


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    rows: list[list[str]]
    note: str = ""


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    unit: str = ""
    detail: str = ""


def table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], note: str = ""
) -> Table:
    """Without the rows and columns that hold no value."""
    filled = [row for row in rows if any(row[1:])]
    kept = [column for column in range(len(headings)) if any(row[column] for row in filled)]
    cells = [[row[column] or "–" for column in kept] for row in filled]
    return Table(title, [headings[column] for column in kept], cells, note)


def _levels(at: FrequencyResult) -> list[tuple[str, str, tuple[str, str]]]:
    return [
        ("Directivity", "dBi", level(at.directivity_dbi, at.directivity_uncertainty_db)),
        ("Stated directivity", "dBi", level(at.stated_directivity_dbi, None)),
        ("Gain", "dBi", level(at.gain_dbi, at.gain_uncertainty_db)),
        ("Realized gain", "dBi", level(at.realized_gain_dbi, at.gain_uncertainty_db)),
        ("Peak EIRP", "dBm", level(at.peak_eirp_dbm, at.gain_uncertainty_db)),
        ("TRP", "dBm", level(at.trp_dbm, None)),
    ]


def _direction(at: FrequencyResult) -> str:
    return direction(at.peak_theta_deg, at.peak_phi_deg)


def tiles(at: FrequencyResult) -> list[Tile]:
    found = [
        Tile(label, value, unit, spread and f"{spread} dB")
        for label, unit, (value, spread) in _levels(at)
    ]
    total = percent(at.total_efficiency)
    if at.radiation_efficiency is None:
        found.append(Tile("Total efficiency", total))
    else:
        radiation = percent(at.radiation_efficiency)
        found.append(Tile("Radiation efficiency", radiation, detail=total and f"total {total}"))
    found.append(Tile("Peak direction", _direction(at), detail="θ, φ"))
    return [tile for tile in found if tile.value]


def not_given(at: FrequencyResult) -> list[str]:
    """Why the main figures are missing."""
    names = {
        "directivity_dbi": "directivity",
        "gain_dbi": "gain",
        "realized_gain_dbi": "realized gain",
    }
    by_reason: dict[str, list[str]] = {}
    for field, name in names.items():
        if field in at.absent:
            by_reason.setdefault(at.absent[field], []).append(name)
    return [f"No {' or '.join(missing)}: {reason}." for reason, missing in by_reason.items()]


def spread_over(count: int, most: int) -> list[int]:
    """Evenly spaced indices, with both ends."""
    shown = min(count, most)
    return [round(place * (count - 1) / max(shown - 1, 1)) for place in range(shown)]


def summary_table(result: Result) -> Table:
    count, rows = len(result.results), []
    for index in spread_over(count, MOST_ROWS):
        at = result.results[index]
        levels = (" ".join(parts).strip() for _, _, parts in _levels(at))
        shares = percent(at.radiation_efficiency), percent(at.total_efficiency)
        rows.append([frequency_name(at.frequency_hz, index), *levels, *shares, _direction(at)])
    headings = [f"{label}, {unit}" for label, unit, _ in _levels(FrequencyResult())]
    headings = ["Frequency", *headings, "Radiation efficiency", "Total efficiency", "Peak θ, φ"]
    note = f"{len(rows)} of {count:,} frequencies. " * (len(rows) < count)
    return table("Figures at each frequency", headings, rows, f"{note}Uncertainties are at 95%.")


def bandwidth_table(bandwidth: Bandwidth) -> Table:
    rows = [
        [
            sentence(band.limit),
            *(frequency_name(float(f"{edge:.4g}"), 0) for edge in (band.from_hz, band.to_hz)),
            f"{'at least ' * band.at_least}{band.percent:.1f}%",
        ]
        for band in (bandwidth.impedance, bandwidth.gain, bandwidth.axial_ratio)
        if band
    ]
    return table("Bandwidth", ["Limit", "From", "To", "Width"], rows)
