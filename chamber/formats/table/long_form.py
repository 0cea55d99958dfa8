"""Stacks a wide table, so that each row holds one direction at one frequency."""

from dataclasses import replace

import numpy as np

from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats.numbers import quoted
from chamber.formats.stated import stated_in
from chamber.formats.table.columns import Named
from chamber.formats.table.headings import Meaning
from chamber.formats.table.layout import COMMENT
from chamber.formats.table.table import Column, Table


def long_form(table: Table, named: list[Named]) -> tuple[Table, list[Named]]:
    """What headings and notes state, such as "phi = 90°", gets a column like any other."""
    named = named + _columns_from_notes(table, named)
    groups: dict[tuple[tuple[str, float], ...], list[Named]] = {}
    at: tuple[tuple[str, float], ...] = ()
    for each in named:
        if each.meaning.role == "level":
            at = tuple(sorted(each.meaning.at.items())) or (
                at if each.meaning.part == "phase" else ()
            )
            groups.setdefault(at, []).append(each)
    if set(groups) <= {()}:
        return table, named
    groups.pop((), None)
    if len({(tuple(dict(at)), *map(_kind, group)) for at, group in groups.items()}) > 1:
        raise InputError(
            f"line {table.heading_line}: its cuts or frequencies do not all have the same columns. "
            "Name them alike with --columns."
        )
    fixed = dict(next(iter(groups)))
    stacked = [
        replace(
            each, column=replace(each.column, numbers=np.tile(each.column.numbers, len(groups)))
        )
        for each in named
        if each.meaning.role not in ("level", *fixed)
    ]
    stacked += [_joined(alike) for alike in zip(*groups.values(), strict=True)]
    rows = len(table.lines)
    stacked += [_made(role, np.repeat([dict(at)[role] for at in groups], rows)) for role in fixed]
    return replace(table, lines=np.tile(table.lines, len(groups))), stacked


def _kind(each: Named) -> tuple[str, ...]:
    meaning = each.meaning
    return meaning.quantity, meaning.component, meaning.part, meaning.unit


def _joined(alike: tuple[Named, ...]) -> Named:
    numbers = np.concatenate([each.column.checked() for each in alike])
    return replace(alike[0], column=replace(alike[0].column, numbers=numbers))


def _made(role: str, numbers: Floats) -> Named:
    return Named(
        Column(role, numbers), Meaning(role, "hz" if role == "frequency" else "deg"), chosen=True
    )


def _is_heading(line: str, table: Table) -> bool:
    return line.strip().startswith(table.columns[0].heading or "\0") and not stated_in(line)


def _columns_from_notes(table: Table, named: list[Named]) -> list[Named]:
    rows = len(table.lines)
    stated = {row: stated_in(text) for row, text in table.notes.items() if row < rows}
    roles = {each.meaning.role for each in named} | {r for each in named for r in each.meaning.at}
    angles = roles & {"theta", "phi", "elevation", "azimuth", "roll", "angle"}
    wanted = {role for each in stated.values() for role in each} - roles
    wanted = wanted & {"frequency"} if len(angles) > 1 else wanted
    for row, says in stated.items():
        for line in table.notes[row].split("\n") if row else ():
            # Text may start a block at a new frequency or angle, but not one with other columns.
            starts_a_block = wanted & set(says) and not _is_heading(line, table)
            if line and not (COMMENT.match(line) or starts_a_block):
                raise InputError(
                    f"before line {table.lines[row]}: {quoted(line)} is not a row of the table."
                )
    columns = []
    for role in sorted(wanted):
        starts = [row for row, says in stated.items() if role in says]
        if starts[0]:
            raise InputError(
                f"the rows from line {table.lines[starts[0]]} have a {role}, "
                "but those above do not."
            )
        values = [stated[row][role] for row in starts]
        columns.append(_made(role, np.repeat(values, np.diff([*starts, rows]))))
    return columns
