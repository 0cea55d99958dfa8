"""The antenna's parameters and uncertainties, with a column for each frequency."""

from collections.abc import Iterator, Mapping

from chamber.analysis.parameters.figures import Beam, Parameters
from chamber.analysis.results import Budget, FrequencyResult
from chamber.views.tables import Table, table
from chamber.views.words import greek, number, percent, sentence

Rows = Iterator[tuple[str, str]]

_MOST_BEAMS = 4


def data_sheet(by_frequency: Mapping[str, FrequencyResult]) -> list[Table]:
    columns = [dict(_groups(at)) for at in by_frequency.values()]
    tables = []
    for title in sorted(dict.fromkeys(t for groups in columns for t in groups), key=_is_no_beam):
        cells = [dict(groups.get(title, ())) for groups in columns]
        labels = dict.fromkeys(label for column in cells for label in column)
        rows = ([label, *(column.get(label, "") for column in cells)] for label in labels)
        tables.append(table(title, ["", *by_frequency], rows))
    return [one for one in tables if one.rows]


def _is_no_beam(title: str) -> bool:
    """Beams stay together, though a cut may be there at only some frequencies."""
    return not title.startswith("Beam")


def _groups(at: FrequencyResult) -> Iterator[tuple[str, Rows]]:
    parameters = at.parameters or Parameters()
    for beam in parameters.beams[:_MOST_BEAMS]:
        yield f"Beam, {greek(beam.cut)}", _beam(beam)
    yield "Polarisation at the peak", _polarisation(parameters)
    yield "Pattern", _pattern(parameters)
    yield "Port", _port(parameters)
    yield "Uncertainty of directivity", _budget(at.directivity_budget)
    yield (
        f"Uncertainty of {'gain' if at.peak_eirp_dbm is None else 'EIRP'}",
        _budget(at.gain_budget),
    )


def _beam(beam: Beam) -> Rows:
    widths = {"Half-power": beam.half_power, "10 dB": beam.ten_db, "First-null": beam.first_null}
    for label, width in widths.items():
        yield f"{label} width", number(width.width_deg if width else None, 1, "°")
    yield "Side-lobe level", number(beam.side_lobe_level_db, 1, " dB")
    yield "Front to back", number(beam.front_to_back_db, 1, " dB")
    yield "Ripple", number(beam.ripple_db, 2, " dB")


def _pattern(parameters: Parameters) -> Rows:
    yield "Kind", parameters.kind or ""
    if parameters.beam_efficiency is not None:
        yield "Beam efficiency", percent(parameters.beam_efficiency)
        yield "Its cone's half-angle", number(parameters.cone_deg, 1, "°")
    for band in parameters.theta_bands:
        yield f"Power, θ {band.from_deg:g}°–{band.to_deg:g}°", percent(band.share)
    if area_m2 := parameters.effective_area_m2:
        area = f"{area_m2:.3g} m²" if area_m2 >= 0.0999 else f"{area_m2 * 1e4:.3g} cm²"
        yield "Effective area", area
    yield "Aperture efficiency", percent(parameters.aperture_efficiency)
    yield "Kraus's rough directivity", number(parameters.estimates.kraus_dbi, 0, " dBi")


def _polarisation(parameters: Parameters) -> Rows:
    found = parameters.polarisation
    yield "Sense", found.sense or ""
    yield greek(f"Tilt from {found.tilt_from}"), number(found.tilt_deg, 1, "°")
    yield "Axial ratio", number(found.axial_ratio_db, 2, " dB")
    yield "Cross-polar discrimination", number(found.cross_polar_discrimination_db, 1, " dB")


def _port(parameters: Parameters) -> Rows:
    port = parameters.port
    yield "Return loss", number(port.return_loss_db, 1, " dB")
    yield "VSWR", number(port.vswr, 2)
    yield "Mismatch loss", number(port.mismatch_loss_db, 2, " dB")
    yield "Resistance", number(port.resistance_ohm, 1, " Ω")
    yield "Reactance", number(port.reactance_ohm, 1, " Ω")


def _budget(budget: Budget | None) -> Rows:
    if budget:
        for name, part_db in (*budget, ("total_db", budget.total_db)):
            size = "< 0.001 dB" if part_db < 5e-4 else f"{part_db:.3f} dB"
            yield sentence(name.removesuffix("_db")), size if part_db else ""
