"""Far-field listings from NSI2000."""

import math
import re
from dataclasses import replace

import numpy as np

from chamber.analysis.pattern import Components, Pattern, Scale, power_of
from chamber.arrays import Floats, Values
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.folding.signs import Signs, with_standard_signs
from chamber.formats.format import Source
from chamber.formats.ludwig2 import AZIMUTH_OVER_ELEVATION, ELEVATION_OVER_AZIMUTH
from chamber.formats.notices import only_total_kept
from chamber.formats.numbers import NUMBER, Lines, numbers_in, quoted
from chamber.formats.options import ReadOptions
from chamber.formats.stated import frequency_in

_START = "data starts on next line"


def recognise(source: Source) -> bool:
    head = source.head.lower()
    return "far-field display setup" in head or (_START in head and "nsi" in head)


def read(source: Source, options: ReadOptions) -> Pattern:
    lines = Lines(source.lines())
    beams: list[tuple[str, list[Floats]]] = []
    header, axes = "", []
    while lines.left or not beams:
        line = lines.take("the table").lower()
        if _START not in line:
            if beams and len(numbers_in(line) or ()) > 2:
                raise lines.error("more rows follow than the header promised.")
            header += f"{line}\n"
            continue
        if "far-field display setup" in header or not beams:
            beams.append((header, []))
        header, axes = "", re.findall(r"([a-z]+) *\(deg\)", line)[:2]
        if len(axes) < 2 or axes[0][:2] + axes[1][:2] not in ("thph", "phth", "azel", "elaz"):
            raise lines.error(f"{quoted(line)} lists no far field in theta and phi, or az and el.")
        beams[-1][1].append(_read_table(lines, beams[-1][0]))
    return _pattern(beams, axes)


def _read_table(lines: Lines, header: str) -> Floats:
    width = 3 if len(numbers_in(lines.peek()) or ()) == 3 else 4
    setup = header.partition("far-field display setup")[2].partition("far-field transform")[0]
    counts = re.findall(r"#pts *= *(\d{1,12})", setup)[:2]
    if len(counts) < 2:
        return lines.rows_while_numbers(width)
    return lines.rows(math.prod(lines.count(count, "points") for count in counts), width)


def _pattern(beams: list[tuple[str, list[Floats]]], axes: list[str]) -> Pattern:
    header = beams[0][0]
    system = re.search(r"coordinate system: *([^;\n]*)(?:; *polarization: *([^,\n]*))?", header)
    coordinates, basis = (system[1], system[2] or "") if system else ("", "")
    spherical = axes[0][:2] in ("th", "ph")
    ludwig2 = ELEVATION_OVER_AZIMUTH if coordinates.startswith("el") else AZIMUTH_OVER_ELEVATION
    latitude = "th" if spherical else "az" if ludwig2 is ELEVATION_OVER_AZIMUTH else "el"
    first = int(not axes[0].startswith(latitude))
    parts = []
    for layer, (_, tables) in enumerate(beams):
        if len(tables) > 2 or len(tables) != len(beams[0][1]) or not _share_angles(tables):
            raise InputError("its tables do not pair up. List one beam, with both polarisations.")
        theta, phi = tables[0][:, first], tables[0][:, 1 - first]
        values, components = _values(tables, eth_eph=spherical and _is_theta_phi(basis, header))
        parts.append((Samples.of if spherical else ludwig2.samples)(theta, phi, values, layer))
    if len({(part.values.shape[1], part.values.dtype) for part in parts}) > 1:
        raise InputError("its beams differ in their columns. List one beam.")
    notices = [only_total_kept(basis.strip() or "two")] if components == "total" else []
    samples = Samples.joined(parts)
    if spherical:
        samples = with_standard_signs(samples, Signs(jump=True))
    frequencies = [_frequency(each) for each, _ in beams]
    if len(set(frequencies)) < len(beams):
        frequencies = [math.nan] * len(beams)
    gains = [_stated_gain(each) for each, _ in beams]
    scale: Scale = "relative"
    if None not in gains:
        samples, scale = _at_gains(samples, np.array(gains)), "realized-gain"
    pattern = fold(samples, frequencies, components, scale, notices)
    return pattern if spherical else ludwig2.upright(pattern)


def _share_angles(tables: list[Floats]) -> bool:
    first, last = tables[0], tables[-1]
    return first.shape == last.shape and np.allclose(first[:, :2], last[:, :2], atol=0.01)


def _values(tables: list[Floats], *, eth_eph: bool) -> tuple[Values, Components]:
    values: Values = np.column_stack([fields.from_db(table[:, 2]) for table in tables])
    if len(tables) == 1:
        return values, "single"
    if not eth_eph:
        return power_of(values).sum(axis=1), "total"
    if tables[0].shape[1] == 4:
        values = fields.polar(np.sqrt(values), np.column_stack([table[:, 3] for table in tables]))
    return values, "theta-phi"


def _number_after(words: str, header: str) -> float | None:
    found = re.search(rf"{words} *({NUMBER})", header)
    numbers = numbers_in(found[1]) if found else None
    return numbers[0] if numbers else None


def _is_theta_phi(basis: str, header: str) -> bool:
    """A circular or tilted principal polarisation mixes the two components."""
    linear = not re.search(r"eprincipal: *(?!linear)\w", header)
    return "eth" in basis and linear and not _number_after(r"\btau *=", header)


def _frequency(header: str) -> float:
    table = re.search(r"^beam\s+frequency.*\n(?:-.*\n)?(.*)", header, re.M)
    return (frequency_in(table[1]) if table else None) or math.nan


def _stated_gain(header: str) -> float | None:
    """The gain at the listing's own peak, where the range was calibrated."""
    gain = _number_after(r"\bgain *=", header)
    if gain is None:
        return None
    overall, listed = (
        _number_after(rf"max far-field \({w}\) *=", header) for w in ("global", "plot")
    )
    return gain if overall is None or listed is None else gain + listed - overall


def _at_gains(samples: Samples, gains_dbi: Floats) -> Samples:
    peaks = np.zeros(len(gains_dbi))
    np.maximum.at(peaks, samples.layer, power_of(samples.values).sum(axis=1))
    factor = (fields.from_db(gains_dbi) / peaks)[samples.layer, None]
    return replace(samples, values=fields.amplified(samples.values, factor))
