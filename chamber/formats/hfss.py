"""Ansys HFSS far-field data (.ffd). HFSS's CSV reports are read as tables."""

import math
import re
from pathlib import Path

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.format import Source
from chamber.formats.numbers import Lines, numbers_in, quoted
from chamber.formats.options import ReadOptions
from chamber.formats.regular import regular_grid, stated_frequencies, write_rows
from chamber.units import parse_frequency


def recognise(source: Source) -> bool:
    lines = [line for line in source.head.split("\n", 8)[:8] if line.strip()]
    widths = [len(numbers_in(line) or ()) for line in lines[:3]]
    return widths == [3, 3, 4] or (
        widths == [3, 3, 0] and lines[2].lstrip().lower().startswith("freq")
    )


def read(source: Source, options: ReadOptions) -> Pattern:
    lines = Lines(source.lines())
    axes = []
    for name in ("theta", "phi"):
        start, stop, count = lines.numbers(3, f"the start, stop and count of {name}")
        axes.append((start, stop, lines.count(count, f"{name} samples")))
    blocks = 1
    if stated := re.fullmatch(r"(?:frequencies|freq)\s+(\S+)", lines.peek(), re.I):
        lines.take()
        blocks = lines.count(stated[1], "frequencies")
    frequencies, parts = [], []
    for layer in range(blocks):
        frequencies.append(_frequency(lines) if stated or lines.peek()[:1].isalpha() else math.nan)
        volts = fields.complex_pairs(lines.rows(axes[0][2] * axes[1][2], 4))
        theta, phi = np.meshgrid(*(np.linspace(*axis) for axis in axes), indexing="ij")
        values = volts * np.sqrt(fields.WATTS_PER_VOLT_SQUARED)
        parts.append(Samples.of(theta.ravel(), phi.ravel(), values, layer))
    lines.refuse_more()
    if len(set(frequencies)) < blocks:
        raise InputError("it lists one frequency twice.")
    pattern = fold(Samples.joined(parts), frequencies, "theta-phi", "eirp")
    return fields.without_false_phase(pattern)


def _frequency(lines: Lines) -> float:
    line = lines.take("the next frequency")
    try:
        if line.lower().startswith("freq"):
            return parse_frequency(line.split(None, 1)[-1])
    except ValueError:
        pass
    raise lines.error(f"expected 'Frequency' and a number of hertz, but found {quoted(line)}.")


def write(pattern: Pattern, path: Path) -> list[Notice]:
    grid = regular_grid(pattern)
    theta, phi = grid.theta, np.append(grid.phi, grid.phi[0] + 360) if grid.closed else grid.phi
    if len(phi) > 2 and np.ptp(np.diff(phi)) > 1e-6:
        raise InputError("a .ffd file needs even steps in phi. Write these cuts as .cut or .csv.")
    timeless = len(pattern.frequencies_hz) == 1 and np.isnan(pattern.frequencies_hz[0])
    with path.open("w", encoding="ascii") as file:
        file.writelines(f"{axis[0]:.12g} {axis[-1]:.12g} {len(axis)}\n" for axis in (theta, phi))
        if not timeless:
            file.write(f"Frequencies {len(stated_frequencies(pattern))}\n")
        for index, frequency in enumerate(pattern.frequencies_hz):
            if not timeless:
                file.write(f"Frequency {frequency:.15e}\n")
            write_rows(file, grid.fields(index, phi) / np.sqrt(fields.WATTS_PER_VOLT_SQUARED))
    if pattern.scale == "eirp":
        return grid.notices()
    message = (
        "A .ffd file holds volts and no power, so the fields are those for 1 W. "
        f"To read it back, give --scale {pattern.scale}."
    )
    return [*grid.notices(), Notice(code="scale-lost", message=message)]
