"""The printed output of NEC-2: nec2c, nec2++, 4nec2 and the Fortran original."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern, Scale
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.adjust import over_ground
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.format import Source
from chamber.formats.numbers import quoted
from chamber.formats.options import ReadOptions
from chamber.formats.parts import choose_part

_BANNER = re.compile(
    r"numerical electromagnetics code|- +(?:structure specification|radiation patterns) +-", re.I
)
_DECIMAL = r"[-+]?\d*\.\d+(?:E[-+]?\d{1,3})?"
_NUMBERS = re.compile(_DECIMAL)
_ROW = re.compile(rf"\s*{_DECIMAL}[\s,]*{_DECIMAL}")
_FREQUENCY = re.compile(rf"FREQUENCY\s*[:=]\s*({_DECIMAL})\s*MHZ")
_EFFICIENCY = re.compile(rf"EFFICIENCY\s*=\s*({_DECIMAL})")
_REQUEST = re.compile(r"CARD NO.*\bRP\s+\d+\s+(\d{1,9})\s+(\d{1,9})\s")
_COLUMNS = re.compile(r"\s*THETA[\s,]+PHI[\s,].*TOTAL")
_WIDTH = 11


@dataclass
class _Solution:
    """The currents for one frequency and excitation, and the patterns printed for them."""

    frequency_hz: float = math.nan
    ground: bool = False
    efficiency: float | None = None
    directive: bool = False
    tables: list[tuple[Floats, bool]] = field(default_factory=list)
    """Each table's rows, and whether its gains are directive."""


def recognise(source: Source) -> bool:
    return bool(_BANNER.search(source.head))


def read(source: Source, options: ReadOptions) -> Pattern:
    lines = [line.upper() for line in source.lines()]
    runs: dict[str, dict[float, _Solution]] = {}
    for solution in _solutions(lines):
        number = 1
        while solution.frequency_hz in runs.setdefault(f"excitation {number}", {}):
            number += 1
        runs[f"excitation {number}"][solution.frequency_hz] = solution
    if not runs:
        raise InputError(
            "this NEC output has no radiation pattern. Add an RP card and run it again."
        )
    sizes = {
        name: sum(len(rows) for each in run.values() for rows, _ in each.tables)
        for name, run in runs.items()
    }
    chosen, notices = choose_part(sizes, options)
    solutions = list(runs[chosen].values())
    if not any("RUN TIME" in line or re.search(r"CARD NO.*\bEN\b", line) for line in lines[-40:]):
        message = (
            f"The output stops at line {len(lines)}, before NEC's end. Frequencies may be missing."
        )
        notices.append(Notice(code="cut-short", message=message))
    samples, scale = _samples(solutions)
    pattern = fold(samples, list(runs[chosen]), "theta-phi", scale, notices)
    return over_ground(pattern) if all(each.ground for each in solutions) else pattern


def _solutions(lines: list[str]) -> Iterator[_Solution]:
    current, requested, index = _Solution(), 0, 0
    while index < len(lines):
        line, before = lines[index][:300], current
        index += 1
        if found := _FREQUENCY.search(line):
            current = _Solution(round(float(found[1]) * 1e6, 3), current.ground)
        elif found := _EFFICIENCY.search(line):
            current = replace(current, efficiency=float(found[1]) / 100, tables=[])
        elif found := _REQUEST.search(line):
            requested = int(found[1]) * int(found[2])
        elif re.match(r"\s*(FREE SPACE|PERFECT GROUND|FINITE GROUND)\s*($|[-.])", line):
            current = replace(current, ground="GROUND" in line, tables=[])
        elif "- ANGLES -" in line:
            if "CROSS SECTION" in line:
                raise InputError(f"line {index}: this is scattering, not an antenna's pattern.")
            current.directive = "DIRECTIVE" in line
        elif _COLUMNS.match(line):
            rows, index = _table(lines, index)
            _refuse_cut_short(lines, index, complete=len(rows) == requested)
            if len(rows):
                current.tables.append((rows, current.directive))
        if current is not before and before.tables:
            yield before
    if current.tables:
        yield current


def _refuse_cut_short(lines: list[str], end: int, *, complete: bool) -> None:
    if not complete and not any(line.strip() for line in lines[end : end + 20]):
        raise InputError(f"the file is cut short in a pattern, at line {end}. Run NEC again.")


def _table(lines: list[str], index: int) -> tuple[Floats, int]:
    """The rows from here on, and the index of the line after them."""
    rows: list[list[str]] = []
    while index < len(lines):
        line = lines[index]
        if _ROW.match(line):
            rows.append(_NUMBERS.findall(line))
            if len(rows[-1]) != _WIDTH:
                raise InputError(
                    f"line {index + 1}: expected a row of {_WIDTH} numbers, but found "
                    f"{quoted(line)}. The file is damaged or cut short."
                )
        elif line.strip() and (rows or "DEGREES" not in line):
            break
        index += 1
    return np.array(rows, dtype=float).reshape(-1, _WIDTH), index


def _samples(solutions: list[_Solution]) -> tuple[Samples, Scale]:
    """The fields have more digits than the gains, which only set their scale."""
    tables = [(layer, *table) for layer, each in enumerate(solutions) for table in each.tables]
    no_gain = any(directive and not solutions[layer].efficiency for layer, _, directive in tables)
    parts = []
    for layer, rows, directive in tables:
        total = fields.from_db(rows[:, 4])
        if directive and not no_gain:
            total *= solutions[layer].efficiency or 1
        values = fields.scaled_to(fields.polar(rows[:, [7, 9]], rows[:, [8, 10]]), total)
        parts.append(Samples.of(rows[:, 0], rows[:, 1], values, layer))
    return Samples.joined(parts), "directivity" if no_gain else "gain"
