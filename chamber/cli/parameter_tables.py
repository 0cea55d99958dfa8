"""A result's parameters as tables for the terminal."""

from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from chamber.analysis.parameters.figures import Bandwidth, Beam, Beamwidth, Parameters
from chamber.analysis.results import Result
from chamber.units import format_frequency

Row = Sequence[str | None]

# By the name that `absent` uses: the label, and how a value is written.
_FIGURES = {
    "kind": ("Kind of pattern", "{}"),
    "side_lobe_level_db": ("Side-lobe level", "{:z.2f} dB"),
    "front_to_back_db": ("Front-to-back ratio", "{:z.2f} dB"),
    "beam_solid_angle_sr": ("Beam solid angle", "{:.4g} sr"),
    "beam_efficiency": ("Beam efficiency", "{:.2%}"),
    "cone_deg": ("  in a cone of half-angle", "{:.2f}°"),
    "estimates.kraus_dbi": ("Directivity, Kraus estimate", "{:z.1f} dBi"),
    "estimates.tai_pereira_dbi": ("Directivity, Tai–Pereira estimate", "{:z.1f} dBi"),
    "estimates.four_half_planes_dbi": ("Directivity, four-half-plane estimate", "{:z.1f} dBi"),
    "effective_area_m2": ("Effective area", "{:.4g} m²"),
    "lossless_effective_area_m2": ("Effective area if lossless", "{:.4g} m²"),
    "aperture_efficiency": ("Aperture efficiency", "{:.2%}"),
    "polarisation.co_polar": ("Co-polarisation", "{}"),
    "polarisation.cross_polar_discrimination_db": ("Cross-polar discrimination", "{:z.2f} dB"),
    "polarisation.loss_factor": ("Polarisation loss factor", "{:.4f}"),
    "polarisation.axial_ratio_db": ("Axial ratio", "{:z.2f} dB"),
    "polarisation.sense": ("Sense", "{}"),
    "polarisation.tilt_deg": ("Tilt", "{:z.2f}°"),
    "polarisation.tilt_from": ("  from", "{}"),
    "polarisation.poincare_longitude_deg": ("Poincaré longitude", "{:z.2f}°"),
    "polarisation.poincare_latitude_deg": ("Poincaré latitude", "{:z.2f}°"),
    "port.return_loss_db": ("Return loss", "{:z.2f} dB"),
    "port.vswr": ("VSWR", "{:.3f}"),
    "port.mismatch_loss_db": ("Mismatch loss", "{:z.3f} dB"),
    "port.resistance_ohm": ("Resistance", "{:z.2f} ohm"),
    "port.reactance_ohm": ("Reactance", "{:z.2f} ohm"),
    "port.radiation_resistance_ohm": ("Radiation resistance", "{:z.2f} ohm"),
    "port.loss_resistance_ohm": ("Loss resistance", "{:z.2f} ohm"),
}
_WIDTHS = {
    "half_power": "Half-power beamwidth",
    "ten_db": "10 dB beamwidth",
    "twenty_db": "20 dB beamwidth",
    "first_null": "First-null beamwidth",
}
_PARTS = {
    "theta": "Theta",
    "phi": "Phi",
    "x": "Ludwig-3 x",
    "y": "Ludwig-3 y",
    "right": "Right circular",
    "left": "Left circular",
}
_BANDS = {"impedance": "Impedance", "gain": "Gain", "axial_ratio": "Axial-ratio"}
_LABELS = {name: label for name, (label, _) in _FIGURES.items()} | _WIDTHS
_LABELS |= {"port": "Impedance and VSWR", "theta_bands": "Bands of theta", "peak_deg": "Beam"}
_LABELS |= {f"partials.{name}": f"{label} part" for name, label in _PARTS.items()}


def print_parameters(result: Result, console: Console) -> None:
    for at in result.results:
        if at.parameters is not None:
            where = f" at {format_frequency(at.frequency_hz)}" if at.frequency_hz else ""
            console.print(Text(f"\nParameters{where}", style="bold"))
            _print_frequency(at.parameters, console)
    if result.bandwidth is not None and len(result.results) > 1:
        console.print(Text("\nBandwidth", style="bold"))
        _print_bandwidth(result.bandwidth, console)


def print_beam(beam: Beam, console: Console) -> None:
    print_table(console, ["Cut", beam.cut], _beam_rows([beam]))
    _print_absent(console, ((_LABELS[name], reason) for name, reason in _worth_saying(beam)))


def _print_frequency(parameters: Parameters, console: Console) -> None:
    print_table(console, ["Figure", "Value"], _figure_rows(parameters))
    # Three cuts fit side by side in 80 columns.
    for first in range(0, len(parameters.beams), 3):
        beams = parameters.beams[first : first + 3]
        print_table(console, ["Cut", *(beam.cut for beam in beams)], _beam_rows(beams))
    headings = ["Part at the peak", "Share", "Directivity", "Gain", "Realized gain"]
    print_table(console, headings, _partial_rows(parameters))
    print_table(console, ["Band of theta", "Share", "Power"], _band_rows(parameters))
    _print_absent(console, _absent_labels(parameters))


def _figure_rows(parameters: Parameters) -> Iterator[Row]:
    for name, (label, style) in _FIGURES.items():
        group, _, field = name.rpartition(".")
        value = getattr(getattr(parameters, group) if group else parameters, field)
        yield label, written(style, value)


def _beam_rows(beams: list[Beam]) -> Iterator[Row]:
    for name, label in _WIDTHS.items():
        widths: list[Beamwidth | None] = [getattr(beam, name) for beam in beams]
        yield label, *(written("{0.width_deg:.2f}°", width) for width in widths)
    # A cut through the peak takes its angles from there.
    summits = [beam.peak_deg if beam.heading_deg is None else None for beam in beams]
    yield "Maximum at", *(written("{:z.2f}°", summit) for summit in summits)
    yield "Side lobes", *(str(sum(lobe.kind == "side" for lobe in beam.lobes)) for beam in beams)
    yield "Side-lobe level", *(written("{:z.2f} dB", beam.side_lobe_level_db) for beam in beams)
    yield "Front-to-back ratio", *(written("{:z.2f} dB", beam.front_to_back_db) for beam in beams)
    yield "Ripple", *(written("{:z.2f} dB", beam.ripple_db) for beam in beams)


def _partial_rows(parameters: Parameters) -> Iterator[Row]:
    for name, part in parameters.partials.items():
        levels = part.directivity_dbi, part.gain_dbi, part.realized_gain_dbi
        yield (
            _PARTS[name],
            f"{part.share:.2%}",
            *(written("{:z.2f} dBi", level) for level in levels),
        )


def _band_rows(parameters: Parameters) -> Iterator[Row]:
    for band in parameters.theta_bands:
        span = f"{band.from_deg:g}° to {band.to_deg:g}°"
        yield span, f"{band.share:.2%}", written("{:z.2f} dBm", band.power_dbm)


def _absent_labels(parameters: Parameters) -> Iterator[tuple[str, str]]:
    for name, reason in parameters.absent.items():
        if name != "estimates":
            yield _LABELS.get(name, name.capitalize()), reason
    for beam in parameters.beams:
        for name, reason in _worth_saying(beam):
            if parameters.absent.get(name) != reason:
                yield f"{_LABELS[name]} ({beam.cut})", reason


def _worth_saying(beam: Beam) -> Iterator[tuple[str, str]]:
    """The absent figures, but for those whose reason the table makes plain."""
    for name, reason in beam.absent.items():
        if name != "side_lobe_level_db" and beam.ripple_db is None:
            yield name, reason


def _print_bandwidth(bandwidth: Bandwidth, console: Console) -> None:
    rows = [
        (
            band.limit,
            *(format_frequency(float(f"{edge:.5g}")) for edge in (band.from_hz, band.to_hz)),
            f"{'at least ' if band.at_least else ''}{band.percent:.2f}%",
            f"{band.ratio:.3f}",
        )
        for name in _BANDS
        if (band := getattr(bandwidth, name))
    ]
    print_table(console, ["Limit", "From", "To", "Width", "Ratio"], rows)
    absent = bandwidth.absent.items()
    _print_absent(console, ((f"{_BANDS[name]} bandwidth", reason) for name, reason in absent))


def print_table(
    console: Console, headings: list[str], rows: Iterable[Row], labelled: bool = True
) -> None:
    """Rows and columns that hold no value are left out."""
    rows = [row for row in rows if any(row[1:])]
    if not rows:
        return
    shown = [column for column in range(len(headings)) if any(row[column] for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in shown:
        table.add_column(
            Text(headings[column]), justify="left" if labelled and not column else "right"
        )
    for row in rows:
        table.add_row(*(Text(row[column] or "-") for column in shown))
    console.print("", table)


def _print_absent(console: Console, absent: Iterable[tuple[str, str]]) -> None:
    by_reason: dict[str, list[str]] = {}
    for label, reason in absent:
        by_reason.setdefault(reason, []).append(label)
    if by_reason:
        console.print("\nNot given", style="bold")
    for reason, labels in by_reason.items():
        console.print(Text(f"{', '.join(labels)}: {reason}.", style="dim"))


def written(style: str, value: object) -> str | None:
    return None if value is None else style.format(value)
