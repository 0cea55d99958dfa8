"""What stands in for directivity on the data sheet of a pattern that is only cuts."""

from collections.abc import Sequence

from chamber.analysis.parameters.figures import Beam
from chamber.analysis.results import FrequencyResult
from chamber.cli.common import console, say, show
from chamber.cli.parameter_tables import print_table, written
from chamber.units import format_frequency

_BEAM = ["Half-power\nbeamwidth", "Side-lobe\nlevel", "Front to\nback", "Ripple"]
_ESTIMATES = ["Kraus\nestimate", "Tai–Pereira\nestimate", "Four-half-plane\nestimate"]


def lone_cut_columns(results: Sequence[FrequencyResult]) -> dict[str, list[str]]:
    """A turntable's one cut needs no table of its own. Empty if there are several cuts."""
    if any(len(_beams(at)) > 1 for at in results):
        return {}
    rows = [_cells(_beams(at)[0]) if _beams(at) else [None] * len(_BEAM) for at in results]
    return {name: [row[column] or "" for row in rows] for column, name in enumerate(_BEAM)}


def print_cut_figures(results: Sequence[FrequencyResult]) -> None:
    if not lone_cut_columns(results):
        _print_beams(results)
    _print_estimates(results)
    beams = [beam for at in results for beam in _beams(at) if beam.ripple_db is None]
    for reason in dict.fromkeys(beam.absent.get("half_power") for beam in beams):
        if reason:
            say(f"No half-power beamwidth: {reason}.", style="dim")


def _print_beams(results: Sequence[FrequencyResult]) -> None:
    rows = [
        (_frequency(at), beam.cut, written("{:z.1f}°", beam.peak_deg), *_cells(beam))
        for at in results
        for beam in _beams(at)
    ]
    print_table(console(), ["Frequency", "Cut", "Maximum\nat", *_BEAM], rows, labelled=False)


def _print_estimates(results: Sequence[FrequencyResult]) -> None:
    rows = [
        (_frequency(at), *(written("{:z.1f} dBi", level) for _, level in at.parameters.estimates))
        for at in results
        if at.parameters
    ]
    if any(any(row[1:]) for row in rows):
        print_table(console(), ["Frequency", *_ESTIMATES], rows, labelled=False)
        show("These estimates of directivity can be several dB wrong.")


def _beams(at: FrequencyResult) -> list[Beam]:
    return at.parameters.beams if at.parameters else []


def _cells(beam: Beam) -> list[str | None]:
    levels = beam.side_lobe_level_db, beam.front_to_back_db, beam.ripple_db
    width = written("{0.width_deg:.2f}°", beam.half_power)
    return [width, *(written("{:z.2f} dB", level) for level in levels)]


def _frequency(at: FrequencyResult) -> str | None:
    return format_frequency(at.frequency_hz) if at.frequency_hz else None
