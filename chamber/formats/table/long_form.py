"""Stacks a wide table, so that each row holds one direction at one frequency."""

from dataclasses import replace

import numpy as np

from chamber.analysis.notice import Notice
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats.numbers import quoted
from chamber.formats.options import ReadOptions
from chamber.formats.stated import stated_in
from chamber.formats.table.cells import COMMENT
from chamber.formats.table.columns import Named, complete, named_columns
from chamber.formats.table.compound import taken_apart
from chamber.formats.table.headings import ANGLES, Meaning
from chamber.formats.table.matrix import is_matrix, matrix_columns
from chamber.formats.table.table import Column, Table
from chamber.formats.table.titles import polarisation_in


def long_form(table: Table, options: ReadOptions) -> tuple[Table, list[Named], list[Notice]]:
    """What headings and notes state, such as "phi = 90°", gets a column like any other."""
    table = replace(table, columns=[part for each in table.columns for part in taken_apart(each)])
    if is_matrix(table):
        named, notices = matrix_columns(table, options)
    else:
        named, notices = named_columns(table, options), []
    return *_stacked(table, named + _columns_from_notes(table, named)), notices


def _stacked(table: Table, named: list[Named]) -> tuple[Table, list[Named]]:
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
    rows = len(table.lines)
    others = [each for each in named if each.meaning.role != "level"]
    places: list[dict[str, Floats | float]] = [dict(at) for at in groups]
    swept = [each for each in others if each.meaning.role == "angle"]
    if len(swept) == 1 and {(*place,) for place in places} == {("theta",), ("phi",)}:
        # Principal planes, in each of which the angle is the one that its heading leaves free.
        angle = complete(swept[0], table)
        angle = np.degrees(angle) if swept[0].meaning.unit == "rad" else angle
        places = [{"theta": angle, "phi": angle, **place} for place in places]
        others.remove(swept[0])
    shapes = zip(places, groups.values(), strict=True)
    if len({(*sorted(place), *map(_kind, group)) for place, group in shapes}) > 1:
        raise InputError(
            f"line {table.heading_line}: its cuts or frequencies do not all have the same columns. "
            "Name them alike with --columns."
        )
    stacked = [
        _with_numbers(each, np.tile(each.column.numbers, len(groups)))
        for each in others
        if each.meaning.role not in places[0]
    ]
    stacked += [
        _with_numbers(alike[0], np.concatenate([each.column.checked() for each in alike]))
        for alike in zip(*groups.values(), strict=True)
    ]
    stacked += [
        _made(role, np.concatenate([np.broadcast_to(place[role], rows) for place in places]))
        for role in places[0]
    ]
    return replace(table, lines=np.tile(table.lines, len(groups))), stacked


def _kind(each: Named) -> tuple[str, ...]:
    meaning = each.meaning
    return meaning.quantity, meaning.component, meaning.part, meaning.unit


def _with_numbers(named: Named, numbers: Floats) -> Named:
    return replace(named, column=replace(named.column, numbers=numbers))


def _made(role: str, numbers: Floats) -> Named:
    return Named(
        Column(role, numbers), Meaning(role, "hz" if role == "frequency" else "deg"), chosen=True
    )


def _is_heading(line: str, table: Table) -> bool:
    return line.strip().startswith(table.columns[0].heading or "\0") and not stated_in(line)


def _polarisation_of_blocks(table: Table, named: list[Named]) -> dict[int, str]:
    """By the row at which each starts, if the blocks' titles are all that tells them apart."""
    if not polarisation_in(table.notes[0]) or any(n.meaning.role == "polarisation" for n in named):
        return {}
    found = {row: polarisation_in(text) for row, text in table.notes.items()}
    labels = {row: name for row, name in found.items() if name and row < len(table.lines)}
    return labels if len(set(labels.values())) > 1 else {}


def _columns_from_notes(table: Table, named: list[Named]) -> list[Named]:
    rows = len(table.lines)
    stated = {row: stated_in(text) for row, text in table.notes.items() if row < rows}
    roles = {each.meaning.role for each in named} | {r for each in named for r in each.meaning.at}
    angles = roles & set(ANGLES)
    wanted = {role for each in stated.values() for role in each} - roles
    wanted = wanted & {"frequency"} if len(angles) > 1 else wanted
    labels = _polarisation_of_blocks(table, named)
    for row, says in stated.items():
        for line in table.notes[row].split("\n") if row else ():
            # Text may start a block at a new frequency or angle, but not one with other columns.
            starts_a_block = (wanted & set(says) or row in labels) and not _is_heading(line, table)
            if line and not (COMMENT.match(line) or starts_a_block):
                raise InputError(
                    f"before line {table.lines[row]}: {quoted(line)} is not a row of the table."
                )
    columns = []
    if labels:
        words = {word: code for code, word in enumerate(dict.fromkeys(labels.values()))}
        codes = np.repeat([float(words[w]) for w in labels.values()], np.diff([*labels, rows]))
        columns.append(Named(Column("polarisation", codes, words), Meaning("polarisation")))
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
