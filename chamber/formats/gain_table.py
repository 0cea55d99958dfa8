"""An antenna's gain against frequency, from any table."""

from pathlib import Path

import numpy as np

from chamber.analysis.pattern import power_of
from chamber.arrays import Bools, Floats
from chamber.errors import InputError
from chamber.formats.format import Source
from chamber.formats.options import ReadOptions
from chamber.formats.table.columns import (
    Named,
    complete,
    frequencies_in,
    listing,
    only,
)
from chamber.formats.table.headings import ANGLES
from chamber.formats.table.levels import levels_by_component
from chamber.formats.table.loading import load_table
from chamber.formats.table.long_form import long_form
from chamber.formats.table.table import Table
from chamber.formats.unread import refuse_known_kinds
from chamber.text import read_bytes
from chamber.units import format_frequency

_NO_OPTIONS = ReadOptions()
_LARGEST_GAIN_DBI = 100


def read_gain_table(path: Path | str, options: ReadOptions = _NO_OPTIONS) -> tuple[Floats, Floats]:
    """Ascending frequencies in Hz, and the gain at each in dBi. Of a whole pattern, at 0°."""
    source = Source(Path(path).name, read_bytes(Path(path)))
    try:
        refuse_known_kinds(source)
        with np.errstate(all="ignore"):
            return _gains(load_table(source, options.part), options)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from error


def _gains(table: Table, options: ReadOptions) -> tuple[Floats, Floats]:
    if len(table.columns) == 2 and not (options.columns or any(c.heading for c in table.columns)):
        options = options.model_copy(update={"columns": "frequency,gain"})
    table, named, _ = long_form(table, options)
    frequency = only(named, "frequency")
    if frequency is None:
        raise InputError(
            f"line {table.heading_line}: none of the headings ({listing(table)}) names a "
            'frequency. Name the columns, as in --columns "frequency MHz,gain dBi".'
        )
    hertz = frequencies_in(frequency, table, options)
    gain = _gain_dbi(named, table, options)
    rows = np.flatnonzero(_on_boresight(named, table) & ~np.isnan(gain))
    if not len(rows):
        raise InputError("it has no gain at an angle of 0°.")
    rows = rows[np.argsort(hertz[rows], kind="stable")]
    hertz, gain, lines = hertz[rows], gain[rows], table.lines[rows]
    for row in np.flatnonzero(np.abs(gain) > _LARGEST_GAIN_DBI)[:1]:
        raise InputError(
            f"line {lines[row]}: {gain[row]:g} dBi at {hertz[row]:g} Hz cannot be right."
        )
    for row in np.flatnonzero((np.diff(hertz) == 0) & (np.abs(np.diff(gain)) > 1e-6))[:1]:
        raise InputError(
            f"lines {lines[row]} and {lines[row + 1]} give different gains at "
            f"{format_frequency(hertz[row])}. Keep one of them."
        )
    ascending, first = np.unique(hertz, return_index=True)
    return ascending, gain[first]


def _gain_dbi(named: list[Named], table: Table, options: ReadOptions) -> Floats:
    sizes = [each for each in named if each.meaning.role == "level" and each.meaning.part == "size"]
    levels = levels_by_component(sizes, table, options)
    level = levels.get("total") or levels.get("") or levels.get("co")
    if level is None and len(levels) != 1:
        raise InputError(
            f"line {table.heading_line}: the headings ({listing(table)}) do not name one gain. "
            'Choose its column by number, as in --columns "2=gain dBi".'
        )
    level = level or next(iter(levels.values()))
    other = {"dbm", "dbw", "w", "mw", "uw", "v", "mv", "uv"}
    if level.scale in ("relative", "eirp") and any(
        each.meaning.unit in other or each.meaning.quantity == "transmission" for each in sizes
    ):
        raise InputError(
            f"line {table.heading_line}: {sizes[0].heading} is not a gain. If it is, name it, "
            'as in --columns "2=gain dBi".'
        )
    return np.asarray((10 * np.log10(power_of(level.values))).round(12))


def _on_boresight(named: list[Named], table: Table) -> Bools:
    rows = np.ones(len(table.lines), dtype=bool)
    for each in named:
        if each.meaning.role in ANGLES and np.ptp(angles := complete(each, table)) > 0:
            rows &= angles == 0
    return rows
