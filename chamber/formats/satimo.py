"""MVG/Satimo SatEnv: text exports and .trx. Angles are radians, and power is realized gain."""

import math
import re
from dataclasses import replace

import numpy as np

from chamber.analysis.pattern import Pattern
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats.folding.signs import Signs
from chamber.formats.format import Source
from chamber.formats.numbers import Lines, numbers_in, quoted
from chamber.formats.options import ReadOptions
from chamber.formats.table.headings import meaning_of
from chamber.formats.table.loading import table_in
from chamber.formats.table.pattern import pattern_in
from chamber.formats.table.table import Column, Table

# A line with the number of axes, any fixed values, and then headings that start with an axis.
_TEXT = re.compile(
    r"\s*[1-5][ \t;,]*\n(?:[^\n=]{1,40}=.*\n|[ \t;,]*\n){0,10}"
    r"\"?(?:frequency|phi|theta|azimuth|elevation)\"?[\t ;,]",
    re.I,
)
_FIELD_HEADING = re.compile(r"e\((?:phi|theta)\) ?\. (?:real part|amp (?:db|lin))", re.I)


def recognise_text(source: Source) -> bool:
    head = source.head[:3000]
    return bool(_TEXT.match(head) or _FIELD_HEADING.search(head)) and not recognise_trx(source)


def recognise_trx(source: Source) -> bool:
    return source.head.lstrip().upper().startswith("TRXV")


def read_text(source: Source, options: ReadOptions) -> Pattern:
    table = table_in(source.lines())
    if [column.heading.lower() for column in table.columns] == ["frequency", "efficiency"]:
        raise InputError(
            "this is SatEnv's list of efficiencies, which has no angles. Export the far field."
        )
    # In the wide layout a quantity's name comes once, and then the values of theta one by one.
    quantity = ""
    for column in table.columns:
        name, _, theta = column.heading.rpartition("=")
        if numbers_in(theta) and (quantity := name or quantity):
            column.heading = f"{quantity} theta={theta} rad"
    return _pattern(table, options)


def read_trx(source: Source, options: ReadOptions) -> Pattern:
    lines = Lines(source.lines())
    lines.take()
    axes, stored = (lines.count(lines.take(f"the number of {w}"), w) for w in ("axes", "columns"))
    derived, properties = (int(lines.numbers(1, "a count")[0]) for _ in range(2))
    for _ in range(properties):
        lines.take("the properties")
    if axes > 8:
        raise lines.error(f"{axes} cannot be the number of axes.")
    spans = [(lines.take("an axis"), _read_axis(lines)) for _ in range(axes)]
    # Each column has a line of codes under its name. Derived columns are not in the rows.
    headings = [
        (lines.take("a column"), lines.take("a column"))[0] for _ in range(stored + derived)
    ]
    names = [name.lower() for name, _ in spans]
    if "r" in names or not {"theta", "phi"} <= set(names):
        raise InputError(
            f"its axes are {quoted(', '.join(names))}, so it holds a near field or raw readings. "
            "Transform it to the far field in SatEnv."
        )
    first = lines.number + 1
    rows = lines.rows(math.prod(count for _, (count, _) in spans), stored)
    lines.refuse_more()
    grids = np.meshgrid(*(_axis_values(*span) for _, span in spans), indexing="ij")
    columns = [Column(name, grid.ravel()) for (name, _), grid in zip(spans, grids, strict=True)]
    columns += [
        Column(heading, numbers) for heading, numbers in zip(headings, rows.T, strict=False)
    ]
    return _pattern(Table(columns, first + np.arange(len(rows)), first - 1, {0: ""}), options)


def _read_axis(lines: Lines) -> tuple[int, list[float]]:
    """The count, and either the start and stop or the whole list."""
    line = lines.take("an axis")
    before, *after = re.split(r"\b(?:LIN|LIST)\b", line.upper(), maxsplit=1)
    span, listed = numbers_in(before), numbers_in("".join(after))
    if not after or not span or len(span) != 4 or listed is None:
        raise lines.error(f"expected an axis's count, start and stop, but found {quoted(line)}.")
    count = lines.count(span[1], "samples")
    if "LIST" in line.upper() and len(listed) != count:
        raise lines.error(f"the axis should list {count} values, but lists {len(listed)}.")
    return count, listed or span[2:]


def _axis_values(count: int, values: list[float]) -> Floats:
    return np.array(values) if len(values) == count else np.linspace(values[0], values[-1], count)


def _pattern(table: Table, options: ReadOptions) -> Pattern:
    roles = {meaning_of(column.heading).role: column for column in table.columns}
    # An arch's elevation runs all the way round from its top, so it is theta.
    if {"azimuth", "elevation"} <= set(roles) and 2 < np.abs(
        roles["elevation"].numbers
    ).max() < 3.2:
        roles["elevation"].heading, roles["azimuth"].heading = "Theta", "Phi"
    for column in table.columns:
        meaning = meaning_of(column.heading)
        if meaning.role == "frequency" and not meaning.unit and column.numbers.min() > 1e5:
            column.heading += " Hz"
        elif meaning.role in ("theta", "phi") and np.abs(column.numbers).max() < 6.3:
            column.heading += "" if meaning.unit else " rad"
    pattern = pattern_in(table, options, Signs(jump=True, theta_reversed=True))
    return pattern if pattern.scale == "directivity" else replace(pattern, scale="realized-gain")
