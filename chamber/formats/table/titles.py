"""What the lines above a table, or above one of its blocks, say about its columns."""

import re

from chamber.formats.stated import without_statements
from chamber.formats.table.headings import ANGLES, Meaning, meaning_of
from chamber.formats.table.table import Table

_LINES_READ = 20


def level_in_titles(table: Table) -> Meaning:
    """A line with a number in it, such as "Source power: 0 dBm", is a setting and not a title."""
    lines = [without_statements(line) for line in _lines(table.notes[0])]
    meanings = [meaning_of(line) for line in lines if not _is_a_setting(line)]
    stated = {
        (each.unit, each.quantity)
        for each in meanings
        if each.role == "level" and each.unit and each.part == "size"
    }
    return Meaning("level", *stated.pop()) if len(stated) == 1 else Meaning("level")


def axes_in_titles(table: Table) -> list[Meaning]:
    """The angles that are named in the line over a matrix's headings."""
    cells = table.dialect.split(_lines(table.notes[0])[-1:])[0]
    meanings = [meaning_of(cell) for cell in cells[:50] if len(cell.split()) < 4]
    return [each for each in meanings if each.role in ANGLES[:-1]]


def polarisation_in(text: str) -> str:
    """The one that a block's title names, as in "Polarisation: H" or "E-theta (dB)"."""
    for line in _lines(text)[::-1]:
        meaning = meaning_of(line)
        by_itself = meaning.component in ("horizontal", "vertical") and len(line.split()) < 3
        if meaning.component and meaning.part == "size" and (meaning.role == "level" or by_itself):
            return meaning.component
    return ""


def _lines(text: str) -> list[str]:
    return [line[:300] for line in text.split("\n")[-_LINES_READ:]]


def _is_a_setting(line: str) -> bool:
    unit = r"(?:db[a-z]*|[mu]?[vw])\b"
    return bool(re.search(rf"\d[\s,;]*{unit}|\b{unit}[\s)\]:=,;]+[-+]?\d", line, re.I))
