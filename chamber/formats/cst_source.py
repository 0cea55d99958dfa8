"""CST far-field sources (.ffs)."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern, Scale
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.format import Source
from chamber.formats.numbers import Lines, numbers_in, quoted
from chamber.formats.options import ReadOptions
from chamber.formats.regular import regular_grid, stated_frequencies, write_rows

_UNKNOWN = -1.0
_STIMULATED_W = 0.5
# The scale that comes of dividing by the radiated, the accepted and the stimulated power.
_SCALES: tuple[Scale, ...] = ("directivity", "gain", "realized-gain")


def recognise(source: Source) -> bool:
    start = source.head[:1000]
    named = re.search(r"^\s*//.*far ?field source", start, re.I | re.M)
    return bool(
        named or (start.lstrip().startswith("//") and re.search(r"(?im)^farfield\s*$", start))
    )


def read(source: Source, options: ReadOptions) -> Pattern:
    lines = Lines([line.lstrip() for line in source.lines()], comment="//")
    budgets = _read_header(lines)
    known = [i for i in range(3) if (budgets[:, i] > 0).all()]
    watts = budgets[:, known[-1]] if known else np.ones(len(budgets))
    parts = []
    for layer in range(len(budgets)):
        phi, theta = lines.numbers(2, "the numbers of phi and theta samples")
        rows = lines.rows(lines.count(phi, "phi samples") * lines.count(theta, "theta samples"), 6)
        values = fields.complex_pairs(rows[:, 2:])
        values *= np.sqrt(fields.WATTS_PER_VOLT_SQUARED / watts[layer])
        parts.append(Samples.of(rows[:, 1], rows[:, 0], values, layer))
    lines.refuse_more()
    frequencies = budgets[:, 3]
    if len(np.unique(frequencies)) < len(frequencies):
        raise InputError("its header lists one frequency twice.")
    scale = _SCALES[known[-1]] if known else "relative"
    pattern = fold(Samples.joined(parts), frequencies, "theta-phi", scale)
    if known[-2:] == [1, 2]:
        accepted = (budgets[:, 1] / budgets[:, 2])[np.argsort(frequencies)]
        pattern = replace(pattern, reflection=np.sqrt(1 - accepted.clip(0, 1)))
    return fields.without_false_phase(pattern)


def _read_header(lines: Lines) -> Floats:
    """A row for each frequency: radiated, accepted and stimulated power, and the frequency."""
    version = lines.numbers(1, "the version")[0]
    if version < 2:
        raise lines.error(f"this is version {version:g} of the format. Export it as version 3.")
    kind = lines.take("the data type")
    if kind.lower() != "farfield":
        raise lines.error(f"the data type is {quoted(kind)}. Export it as 'Farfield'.")
    count = 1  # Version 2 holds one frequency, and does not say so.
    if version >= 3:
        count = lines.count(lines.take("the number of frequencies"), "frequencies")
    for what in ("the position", "the z axis", "the x axis"):
        lines.numbers(3, what)
    if len(numbers_in(lines.peek()) or ()) == 4:
        return lines.rows(count, 4)
    return lines.rows(4 * count, 1).reshape(count, 4)


def write(pattern: Pattern, path: Path) -> list[Notice]:
    frequencies = stated_frequencies(pattern)
    grid = regular_grid(pattern, whole_sphere=True)
    phi = np.append(grid.phi, 360)
    angles = [axis.ravel() for axis in np.meshgrid(phi, grid.theta, indexing="ij")]
    watts = _STIMULATED_W if pattern.scale in _SCALES else 1.0
    with path.open("w", encoding="ascii") as file:
        file.write(
            "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
            f"// #Frequencies\n{len(frequencies)}\n\n// Position\n0.0 0.0 0.0\n\n"
            "// zAxis\n0.0 0.0 1.0\n\n// xAxis\n1.0 0.0 0.0\n\n"
            "// Radiated/Accepted/Stimulated Power , Frequency\n"
        )
        for budget in _budgets(pattern):
            file.write("".join(f"{number:.12e}\n" for number in budget) + "\n")
        for index in range(len(frequencies)):
            file.write(
                f"\n// >> Total #phi samples, total #theta samples\n"
                f"{len(phi)} {len(grid.theta)}\n\n"
                "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
            )
            volts = grid.fields(index, phi) * np.sqrt(watts / fields.WATTS_PER_VOLT_SQUARED)
            write_rows(file, volts.swapaxes(0, 1), *angles)
    return grid.notices()


def _budgets(pattern: Pattern) -> Floats:
    from chamber.analysis.total_power import point_weights_of

    budgets = np.full((len(pattern.frequencies_hz), 4), _UNKNOWN)
    budgets[:, 3] = pattern.frequencies_hz
    if pattern.scale not in _SCALES:
        return budgets
    mean = np.nan_to_num(pattern.power) @ point_weights_of(pattern) / (4 * np.pi)
    budgets[:, 0] = _STIMULATED_W * mean
    budgets[:, _SCALES.index(pattern.scale)] = _STIMULATED_W
    if pattern.reflection is not None and (np.abs(pattern.reflection) < 1).all():
        accepted = 1 - np.abs(pattern.reflection) ** 2
        if pattern.scale == "realized-gain":
            budgets[:, 1] = _STIMULATED_W * accepted
        elif pattern.scale == "gain":
            budgets[:, 2] = _STIMULATED_W / accepted
    return budgets
