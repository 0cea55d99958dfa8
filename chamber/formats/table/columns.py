"""Gives each column its meaning, from its heading, its cells and --columns."""

import re
from dataclasses import dataclass, replace

import numpy as np

from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats.numbers import quoted
from chamber.formats.options import ReadOptions
from chamber.formats.stated import HERTZ
from chamber.formats.table.headings import ANGLES, Meaning, is_unit, meaning_of
from chamber.formats.table.table import Column, Table
from chamber.formats.table.titles import level_in_titles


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
    given = _given_headings(table, options.columns)
    if table.mismatch and not given:
        raise InputError(
            f"{table.mismatch} If the rows are right, name the columns with --columns."
        )
    if not given and not any(column.heading for column in columns):
        example = "angle,gain dBi" if len(columns) == 2 else "theta,phi,gain dBi"
        matrix = " A matrix needs its angles in its first row and column." * (len(columns) > 12)
        raise InputError(
            f"the table at line {table.lines[0]} has no headings. Name its {len(columns)} columns "
            f'in order, as in --columns "{example}".{matrix}'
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
            if unit := unit_in_cells(column, columns[i + 1 : i + 2]):
                meaning = meaning_of(f"{heading} ({unit})")
            elif i in given and meaning_of(column.heading).role in (meaning.role, "angle"):
                meaning = replace(meaning, unit=meaning_of(column.heading).unit)
        named.append(Named(column, meaning, i in given))
    return _under_the_title(
        _with_a_level(_at_bare_frequencies(named, table, options), table), table
    )


def only(named: list[Named], role: str) -> Named | None:
    """The column with this role, if there is one."""
    found = [each for each in named if each.meaning.role == role]
    found = [each for each in found if each.chosen] or found
    if len(found) > 1 and role in ANGLES:
        # A solver lists its design variables too, such as the angle to which an array is steered.
        found = [each for each in found if np.ptp(each.column.numbers) != 0] or found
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
    written = ~np.isnan(numbers)
    if named.meaning.role in (*ANGLES, "frequency") and written[0] and written.mean() <= 0.5:
        # A merged cell, or a value that is written only where it changes.
        numbers = numbers[written][np.cumsum(written) - 1]
    for row in np.flatnonzero(~np.isfinite(numbers))[:1]:
        last = " The file may be cut short." if row == len(numbers) - 1 else ""
        raise InputError(f"line {table.lines[row]} has no number under {named.heading}.{last}")
    return numbers


def frequencies_in(named: Named, table: Table, options: ReadOptions) -> Floats:
    unit = "hz" if "hz" in named.column.units else named.unit(options.frequency_unit)
    hertz = in_hertz(complete(named, table), unit, table.heading_line)
    for row in np.flatnonzero(~((hertz > 0) & (hertz < 1e16)))[:1]:
        raise InputError(f"line {table.lines[row]}: {hertz[row]:g} Hz cannot be a frequency.")
    return hertz


def in_hertz(numbers: Floats, unit: str, line: int) -> Floats:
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


def unit_in_cells(column: Column, following: list[Column]) -> str:
    """A unit written after each number, or in a column of its own."""
    units = column.units - {""}
    for beside in following:
        if beside.words and not units and all(is_unit(word) for word in beside.words if word):
            units = {word.lower() for word in beside.words if word}
    if len(units) > 1:
        column.fault = f"column {quoted(column.heading)} mixes units: {', '.join(sorted(units))}."
    return min(units, default="")


def _at_bare_frequencies(named: list[Named], table: Table, options: ReadOptions) -> list[Named]:
    """Beside two angles, columns that are headed by numbers are the levels at those frequencies."""
    bare = {
        each: found[0]
        for each in named
        if (found := table.dialect.number(each.column.heading)) and found[0] > 0
        if not (each.chosen or found[1])
    }
    roles = [each.meaning.role for each in named if each not in bare]
    if (
        len(bare) < 2
        or sum(role in ANGLES for role in roles) < 2
        or {"level", "frequency"} & {*roles}
    ):
        return named
    hertz = in_hertz(np.array([*bare.values()]), options.frequency_unit or "", table.heading_line)
    return [each for each in named if each not in bare] + [
        replace(each, meaning=Meaning("level", at={"frequency": frequency}))
        for each, frequency in zip(bare, hertz.tolist(), strict=True)
    ]


def _under_the_title(named: list[Named], table: Table) -> list[Named]:
    """A title such as "Gain (dBi)" gives its unit to levels, if none has one of its own."""
    title = level_in_titles(table)
    sizes = [each for each in named if (each.meaning.role, each.meaning.part) == ("level", "size")]
    vague = ("", "level", title.quantity)
    if not title.unit or any(
        each.meaning.unit or each.meaning.quantity not in vague for each in sizes
    ):
        return named
    return [
        replace(each, meaning=replace(each.meaning, unit=title.unit, quantity=title.quantity))
        if each in sizes
        else each
        for each in named
    ]


def _with_a_level(named: list[Named], table: Table) -> list[Named]:
    """Where no heading names a level, bare polarisations or a lone unknown column must be it."""
    empty = [
        each
        for each in named
        if each.meaning.role in ("level", "unknown") and not each.chosen
        if _holds_no_numbers(each.column)
    ]
    named = [replace(each, meaning=Meaning("other")) if each in empty else each for each in named]
    if any(each.meaning.role == "level" and each.meaning.part != "phase" for each in named):
        return named
    unknown = [each for each in named if each.meaning.role == "unknown" and each.column.heading]
    levels = [each for each in unknown if each.meaning.component not in ("", "x", "y", "z")]
    levels = levels or (unknown if len(unknown) == 1 else [])
    if not levels and (hollow := [each for each in empty if each.meaning.role == "level"]):
        raise InputError(f"line {table.heading_line}: {hollow[0].heading} has no numbers under it.")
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
