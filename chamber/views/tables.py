"""The figures of a data sheet, as text."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from chamber.analysis.parameters.figures import Bandwidth, Beam, Parameters
from chamber.analysis.results import Budget, FrequencyResult, Result
from chamber.views.snapshot import frequency_name
from chamber.views.words import greek, level, number, percent, sentence

MOST_ROWS = 21
_MOST_BEAMS = 4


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
    if at.peak_theta_deg is None or at.peak_phi_deg is None:
        return ""
    return f"{at.peak_theta_deg:.1f}°, {round(at.peak_phi_deg, 1) % 360:.1f}°"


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


def data_sheet(at: FrequencyResult) -> list[Table]:
    parameters = at.parameters or Parameters()
    beams = parameters.beams[:_MOST_BEAMS]
    found = [
        table("Beam", ["Cut", *(greek(beam.cut) for beam in beams)], _beam_rows(beams)),
        table("Pattern", ["Figure", "Value"], _pattern_rows(parameters)),
        table("Polarisation at the peak", ["Figure", "Value"], _polarisation_rows(parameters)),
        table("Port", ["Figure", "Value"], _port_rows(parameters)),
        _budget_table(at),
    ]
    return [one for one in found if one.rows]


def _beam_rows(beams: list[Beam]) -> Iterator[list[str]]:
    widths = {"half_power": "Half-power", "ten_db": "10 dB", "first_null": "First-null"}
    for field, label in widths.items():
        found = (getattr(beam, field) for beam in beams)
        yield [f"{label} width", *(number(one and one.width_deg, 1, "°") for one in found)]
    ratios = {
        "side_lobe_level_db": "Side-lobe level",
        "front_to_back_db": "Front to back",
        "ripple_db": "Ripple",
    }
    for field, label in ratios.items():
        yield [label, *(number(getattr(beam, field), 1, " dB") for beam in beams)]


def _pattern_rows(parameters: Parameters) -> Iterator[list[str]]:
    area_m2, cone_deg = parameters.effective_area_m2, parameters.cone_deg or 0
    yield ["Kind", parameters.kind or ""]
    yield [f"Beam efficiency, within {cone_deg:.1f}°", percent(parameters.beam_efficiency)]
    for band in parameters.theta_bands:
        yield [f"Power in θ = {band.from_deg:g}° to {band.to_deg:g}°", percent(band.share)]
    if area_m2:
        area = f"{area_m2:.4g} m²" if area_m2 >= 0.1 else f"{area_m2 * 1e4:.4g} cm²"
        yield ["Effective area", area]
    yield ["Aperture efficiency", percent(parameters.aperture_efficiency)]
    yield ["Directivity, Kraus's estimate", number(parameters.estimates.kraus_dbi, 1, " dBi")]


def _polarisation_rows(parameters: Parameters) -> Iterator[list[str]]:
    found = parameters.polarisation
    yield ["Co-polar", greek(found.co_polar or "")]
    yield ["Sense", found.sense or ""]
    yield [greek(f"Tilt from {found.tilt_from}"), number(found.tilt_deg, 1, "°")]
    yield ["Axial ratio", number(found.axial_ratio_db, 2, " dB")]
    yield ["Cross-polar discrimination", number(found.cross_polar_discrimination_db, 1, " dB")]


def _port_rows(parameters: Parameters) -> Iterator[list[str]]:
    port = parameters.port
    yield ["Return loss", number(port.return_loss_db, 1, " dB")]
    yield ["VSWR", number(port.vswr, 2)]
    yield ["Mismatch loss", number(port.mismatch_loss_db, 2, " dB")]
    if port.resistance_ohm is not None and port.reactance_ohm is not None:
        sign = "−" if round(port.reactance_ohm, 1) < 0 else "+"
        yield ["Impedance", f"{port.resistance_ohm:.1f} {sign} j{abs(port.reactance_ohm):.1f} Ω"]


def _budget_table(at: FrequencyResult) -> Table:
    budgets = at.directivity_budget, at.gain_budget
    rows = [
        [
            sentence(part.removesuffix("_db")),
            *(number(budget and getattr(budget, part), 3) for budget in budgets),
        ]
        for part in [*Budget.model_fields, "total_db"]
        if part == "total_db" or any(getattr(budget, part, 0) for budget in budgets)
    ]
    second = "Gain" if at.peak_eirp_dbm is None else "EIRP"
    note = "Leaves out reflections in the chamber, the probe's purity and the range's length."
    return table("Uncertainty at 95%, dB", ["Source", "Directivity", second], rows, note)
