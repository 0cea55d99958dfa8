"""Gives each column its meaning, from its heading, its cells and --columns."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats.numbers import quoted
from chamber.formats.options import ReadOptions
from chamber.formats.stated import HERTZ
from chamber.formats.table import vocabulary
from chamber.formats.table.headings import ANGLES, Meaning, is_unit, meaning_of
from chamber.formats.table.table import Column, Table

_ACROSS_FIRST = re.compile(r"\s*(?:\\|/|\bvs\.?(?=\s)|\bby\b|\|)\s*(?![^(\[]*[)\]])", re.I)


@dataclass(frozen=True, eq=False)
class Named:
    column: Column
    meaning: Meaning
    chosen: bool = False
    """The user named it, so it goes before others of its kind."""

    def unit(self, option: str | None) -> str:
        """An option overrules the file's heading, but not one that the user gave."""
        return (self.meaning.unit if self.chosen else "") or option or self.meaning.unit

    @property
    def heading(self) -> str:
        return quoted(self.column.heading or self.meaning.role)


def named_columns(table: Table, options: ReadOptions) -> list[Named]:
    columns = table.columns
    across = [table.dialect.number(column.heading) for column in columns[1:]]
    if across and all(each and math.isfinite(each[0]) for each in across):
        return _matrix(table, [each for each in across if each], options)
    given = _given_headings(table, options.columns)
    if table.mismatch and not given:
        raise InputError(
            f"{table.mismatch} If the rows are right, name the columns with --columns."
        )
    if not given and not any(column.heading for column in columns):
        raise InputError(
            f"the table at line {table.lines[0]} has no headings. Name its {len(columns)} columns "
            'in order, as in --columns "theta,phi,gain dBi".'
        )
    named = []
    for i, column in enumerate(columns):
        heading = given.get(i, column.heading)
        meaning = Meaning("other") if heading in ("-", "") and i in given else meaning_of(heading)
        if i in given and meaning.role == "unknown" and not meaning.component:
            raise InputError(
                f"--columns: {heading!r} is no angle, frequency or level. Skip with '-'."
            )
        if not meaning.unit and meaning.role != "other":
            if unit := _unit_in_cells(column, columns[i + 1 : i + 2]):
                meaning = meaning_of(f"{heading} ({unit})")
            elif i in given and meaning_of(column.heading).role in (meaning.role, "angle"):
                meaning = replace(meaning, unit=meaning_of(column.heading).unit)
        named.append(Named(column, meaning, i in given))
    return _with_a_level(named, table)


def only(named: list[Named], role: str) -> Named | None:
    """The column with this role, if there is one."""
    found = [each for each in named if each.meaning.role == role]
    found = [each for each in found if each.chosen] or found
    if len(found) > 1 and not all(
        np.array_equal(e.column.numbers, found[0].column.numbers) for e in found
    ):
        raise InputError(
            f"both {found[0].heading} and {found[1].heading} could be the {role}. "
            'Say what each is with --columns, as in "1=theta,2=phi", or skip one with "2=-".'
        )
    return found[0] if found else None


def complete(named: Named, table: Table) -> Floats:
    """The numbers of a column in which no cell may be empty."""
    numbers = named.column.checked()
    for row in np.flatnonzero(~np.isfinite(numbers))[:1]:
        raise InputError(f"line {table.lines[row]} has no number under {named.heading}.")
    return numbers


def frequencies_in(named: Named, table: Table, options: ReadOptions) -> Floats:
    unit = "hz" if "hz" in named.column.units else named.unit(options.frequency_unit)
    hertz = _in_hertz(complete(named, table), unit, table.heading_line)
    for row in np.flatnonzero(~((hertz > 0) & (hertz < 1e16)))[:1]:
        raise InputError(f"line {table.lines[row]}: {hertz[row]:g} Hz cannot be a frequency.")
    return hertz


def _in_hertz(numbers: Floats, unit: str, line: int) -> Floats:
    if not unit and numbers.min() >= 1e7:
        unit = "hz"
    elif not unit and numbers.min() >= 300 and numbers.max() <= 1e5:
        unit = "mhz"
    elif not unit:
        raise InputError(
            f"line {line}: the frequencies have no unit, and {numbers[0]:g} could be in several. "
            "Give --frequency-unit hz, khz, mhz or ghz."
        )
    return np.asarray((numbers * HERTZ[unit]).round(3))


def _given_headings(table: Table, text: str | None) -> dict[int, str]:
    if text is None:
        return {}
    items = [item.strip() for item in re.split(r"[,;]", text)]
    headings = [" ".join(column.heading.casefold().split()) for column in table.columns]
    if not all("=" in item for item in items):
        if len(items) != len(headings):
            raise InputError(
                f"--columns names {len(items)} columns, but there are {len(headings)}."
            )
        return dict(enumerate(items))
    given = {}
    for item in items:
        # Either side may hold an equals sign of its own, as in "3=gain phi=90".
        for sign in re.finditer("=", item):
            old = " ".join(item[: sign.start()].casefold().split())
            numbers = [str(i + 1) for i in range(len(headings))]
            if old in headings or old in numbers:
                given[(headings if old in headings else numbers).index(old)] = item[
                    sign.end() :
                ].strip()
                break
        else:
            raise InputError(f"--columns: {item!r} names no column. They are {listing(table)}.")
    return given


def listing(table: Table) -> str:
    return ", ".join(quoted(c.heading) for c in table.columns[:12]) + ", ..." * (
        len(table.columns) > 12
    )


def _unit_in_cells(column: Column, following: list[Column]) -> str:
    """A unit written after each number, or in a column of its own."""
    units = column.units - {""}
    for beside in following:
        if beside.words and not units and all(is_unit(word) for word in beside.words if word):
            units = {word.lower() for word in beside.words if word}
    if len(units) > 1:
        column.fault = f"column {quoted(column.heading)} mixes units: {', '.join(sorted(units))}."
    return min(units, default="")


def _with_a_level(named: list[Named], table: Table) -> list[Named]:
    """Where no heading names a level, bare polarisations or a lone unknown column must be it."""
    named = [
        replace(each, meaning=Meaning("other"))
        if each.meaning.role in ("level", "unknown")
        and not each.chosen
        and _holds_no_numbers(each.column)
        else each
        for each in named
    ]
    if any(each.meaning.role == "level" and each.meaning.part != "phase" for each in named):
        return named
    unknown = [each for each in named if each.meaning.role == "unknown" and each.column.heading]
    levels = [each for each in unknown if each.meaning.component not in ("", "x", "y", "z")]
    levels = levels or (unknown if len(unknown) == 1 else [])
    if not levels:
        raise InputError(
            f"line {table.heading_line}: none of the headings ({listing(table)}) names a level. "
            'Name the columns, as in --columns "theta,phi,gain dBi".'
        )
    return [
        replace(each, meaning=replace(each.meaning, role="level")) if each in levels else each
        for each in named
    ]


def _holds_no_numbers(column: Column) -> bool:
    if column.words is not None:
        return not any(re.match(r"\W*\d", word) for word in column.words)
    return not column.fault and bool(np.isnan(column.numbers).all())


def _matrix(table: Table, across: list[tuple[float, str]], options: ReadOptions) -> list[Named]:
    """The first column runs down one variable, and the headings run across another."""
    first, *rest = table.columns
    numbers, suffix = np.array([number for number, _ in across]), across[0][1]
    parts = options.columns.split(",") if options.columns else _ACROSS_FIRST.split(first.heading)
    meanings = [meaning_of(part) for part in parts]
    axes = [each for each in meanings if each.role in (*ANGLES, "frequency")]
    level = next((each for each in meanings if each.role == "level"), None) or _level_in_titles(
        table
    )
    if suffix in HERTZ or (options.frequency_unit and "frequency" not in [a.role for a in axes]):
        axes = [axes[0] if axes else Meaning("angle"), Meaning("frequency", suffix)]
    partners = {"theta": "phi", "phi": "theta", "elevation": "azimuth", "azimuth": "elevation"}
    if (
        len(axes) == 1
        and axes[0].role in partners
        and np.ptp(numbers) >= 45
        and numbers.max() <= 360
    ):
        axes.append(Meaning(partners[axes[0].role]))
    if len(axes) != 2:
        raise InputError(
            f"line {table.heading_line}: the table is a matrix that does not say what its rows and "
            'columns are. Give them in that order, as in --columns "theta,phi", or give '
            "--frequency-unit if the columns are frequencies."
        )
    down, along = axes
    if along.role == "frequency":
        numbers = _in_hertz(numbers, along.unit or options.frequency_unit or "", table.heading_line)
    else:
        unit = options.angle_unit or vocabulary.ANGLE_UNITS.get(suffix) or along.unit or down.unit
        if not unit and max(np.abs(numbers).max(), np.nanmax(np.abs(first.numbers))) < 6.3:
            raise InputError(f"line {table.heading_line}: give --angle-unit deg or rad.")
        numbers = np.degrees(numbers) if unit == "rad" else numbers
        down = replace(down, unit=down.unit or unit or "deg") if down.role in ANGLES else down
    if not level.unit and (unit := _unit_in_cells(rest[0], [])):
        level = replace(level, unit=meaning_of(unit).unit)
    return [
        Named(first, down, bool(options.columns)),
        *(
            Named(column, replace(level, at={along.role: float(number)}))
            for column, number in zip(rest, numbers, strict=True)
        ),
    ]


def _level_in_titles(table: Table) -> Meaning:
    meanings = [meaning_of(line) for line in table.notes[0].split("\n")[-20:]]
    stated = {(each.quantity, each.unit) for each in meanings if each.role == "level" and each.unit}
    if len(stated) == 1 and (only_one := stated.pop())[1] not in ("deg", "rad"):
        return Meaning("level", only_one[1], only_one[0])
    return Meaning("level")
