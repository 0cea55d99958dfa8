"""A matrix: the first column runs down one variable, and the headings run across another."""

import math
import re
from dataclasses import replace

import numpy as np

from chamber.analysis.notice import Notice
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats.numbers import quoted
from chamber.formats.options import ReadOptions
from chamber.formats.stated import HERTZ
from chamber.formats.table import vocabulary
from chamber.formats.table.columns import Named, in_hertz, unit_in_cells
from chamber.formats.table.headings import ANGLES, SUMMARY, Meaning, meaning_of
from chamber.formats.table.table import Column, Table
from chamber.formats.table.titles import axes_in_titles, level_in_titles

_ACROSS_FIRST = re.compile(r"\s*(?:\\|/|\bvs\.?(?=\s)|\bby\b|\|)\s*(?![^(\[]*[)\]])", re.I)
_PARTNERS = {"theta": "phi", "phi": "theta", "elevation": "azimuth", "azimuth": "elevation"}


def is_matrix(table: Table) -> bool:
    cells = _cells(table)
    odd = [column for column in cells if not math.isfinite(_heading_number(column, table)[0])]
    if len(odd) == 1 and len(cells) > 8 and meaning_of(odd[0].heading).role == "unknown":
        raise InputError(
            f"line {table.heading_line}: {quoted(odd[0].heading)} is not a number, as the "
            "matrix's other headings are."
        )
    return bool(cells) and not odd


def matrix_columns(table: Table, options: ReadOptions) -> tuple[list[Named], list[Notice]]:
    first, rest = table.columns[0], _cells(table)
    across = [_heading_number(column, table) for column in rest]
    numbers, suffix = np.array([number for number, _ in across]), across[0][1]
    parts = options.columns.split(",") if options.columns else _ACROSS_FIRST.split(first.heading)
    meanings = [meaning_of(part) for part in parts]
    axes = [each for each in meanings if each.role in (*ANGLES, "frequency")]
    if suffix in HERTZ or (options.frequency_unit and "frequency" not in [a.role for a in axes]):
        axes = [axes[0] if axes else Meaning("angle"), Meaning("frequency", suffix)]
    (down, along), notices = _both_axes(axes, numbers, table)
    if along.role == "frequency":
        numbers = in_hertz(numbers, along.unit or options.frequency_unit or "", table.heading_line)
    else:
        unit = options.angle_unit or vocabulary.ANGLE_UNITS.get(suffix) or along.unit or down.unit
        if not unit and max(np.abs(numbers).max(), np.nanmax(np.abs(first.numbers))) < 6.3:
            raise InputError(f"line {table.heading_line}: give --angle-unit deg or rad.")
        numbers = np.degrees(numbers) if unit == "rad" else numbers
        down = replace(down, unit=down.unit or unit or "deg") if down.role in ANGLES else down
    level = next((each for each in meanings if each.role == "level"), level_in_titles(table))
    if not level.unit and (unit := unit_in_cells(rest[0], [])):
        level = replace(level, unit=meaning_of(unit).unit)
    levels = [
        Named(column, replace(level, at={along.role: float(number)}))
        for column, number in zip(rest, numbers, strict=True)
    ]
    return [Named(first, down, bool(options.columns)), *levels], notices


def _heading_number(column: Column, table: Table) -> tuple[float, str]:
    return table.dialect.number(column.heading) or (math.nan, "")


def _cells(table: Table) -> list[Column]:
    return [column for column in table.columns[1:] if not SUMMARY.search(column.heading)]


def _both_axes(
    axes: list[Meaning], across: Floats, table: Table
) -> tuple[list[Meaning], list[Notice]]:
    """What runs down and what runs across, given those that the corner names."""
    banner = [each for each in axes_in_titles(table) if each.role not in [a.role for a in axes]]
    if len(axes) < 2 and len(axes + banner) == 2:
        axes = axes + banner
    like_angles = np.ptp(across) >= 45 and across.max() <= 360
    if len(axes) == 1 and axes[0].role in _PARTNERS and like_angles:
        axes = [axes[0], Meaning(_PARTNERS[axes[0].role])]
    if len(axes) == 2:
        return axes, []
    down = table.columns[0].numbers
    roles = _by_their_spans(down, across) or _by_their_spans(across, down)[::-1]
    if axes or not roles:
        raise InputError(
            f"line {table.heading_line}: the table is a matrix that does not say what its rows and "
            'columns are. Give them in that order, as in --columns "theta,phi", or give '
            "--frequency-unit if the columns are frequencies."
        )
    message = (
        f"From their ranges, the rows are taken as {roles[0]} and the columns as {roles[1]}. "
        "--columns overrules that."
    )
    return [Meaning(role) for role in roles], [Notice(code="angles-assumed", message=message)]


def _by_their_spans(half_circle: Floats, circle: Floats) -> tuple[str, ...]:
    if not (270 <= np.ptp(circle) <= 360 and 135 <= np.ptp(half_circle) <= 180):
        return ()
    if half_circle.min() >= 0 and half_circle.max() <= 180:
        return "theta", "phi"
    return ("elevation", "azimuth") if np.abs(half_circle).max() <= 90 else ()
