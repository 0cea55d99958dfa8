"""Finds where a table's rows start, and the titles and headings above them."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

import numpy as np

from chamber.errors import InputError
from chamber.formats.table.cells import COMMENT, Dialect, dialect_of, tidy
from chamber.formats.table.heading_rows import headings_in
from chamber.formats.table.headings import meaning_of

_RULE = re.compile(r"[-=_+*#|:\s,;\"]*")
_SAMPLE_LINES = 300
_MAX_TITLE_LINES = 2000
_MAX_COLUMNS = 20_000


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    first_row: int
    """An index into the file's lines."""
    numeric: list[bool]
    """For each column, whether it holds numbers rather than words."""
    headings: list[str]
    """Empty where the file has none. There may be more or fewer than columns."""
    heading_line: int
    titles: list[str]
    heading_texts: set[str]
    """The lines that the headings came from, which may come again further down."""


def is_blank(line: str) -> bool:
    return bool(_RULE.fullmatch(line))


def upright(lines: list[str]) -> list[str]:
    """A table whose headings run down its side, turned so that they run along its top."""
    filled = [line for line in lines[:20] if not is_blank(line)]
    if len(lines) > 20 or len(filled) < 2:
        return lines
    dialect = dialect_of(dict(enumerate(filled, 1)))
    rows = [row for row in dialect.split(filled) if any(map(dialect.is_number, row[:50]))]
    named = all(
        meaning_of(row[0]).role != "unknown" and not dialect.is_number(row[0]) for row in rows
    )
    if len(rows) < 2 or not named or len({len(row) for row in rows}) > 1:
        return lines
    return ["\t".join(cells) for cells in zip(*rows, strict=True)] + [""]


def layout_of(lines: list[str]) -> Layout:
    spread = range(0, len(lines), max(1, len(lines) // _SAMPLE_LINES) | 1)
    sample = {
        i + 1: lines[i] for i in spread if not (is_blank(lines[i]) or COMMENT.match(lines[i]))
    }
    dialect = dialect_of(sample)
    numeric = _numeric_columns(dialect, dialect.split(sample.values()))
    top = lines[:_MAX_TITLE_LINES]
    first = _first_row(dialect, top, numeric)
    above = [i for i in range(first) if not is_blank(lines[i])]
    if _starts_a_matrix(dialect, [line for line in top[first : first + 9] if not is_blank(line)]):
        above.append(first)
        first += 1
    elif len(above) > 1 and _is_a_damaged_row(dialect, [lines[i] for i in above[-2:]], numeric):
        first = above.pop()
    headings, used = headings_in(dialect, {i: lines[i] for i in above}, numeric)
    titles = [lines[i] for i in above if i not in used]
    texts = {lines[i].strip() for i in used}
    return Layout(dialect, first, numeric, headings, min(used, default=first) + 1, titles, texts)


def _first_row(dialect: Dialect, lines: list[str], numeric: list[bool]) -> int:
    rows = list(islice((i for i, line in enumerate(lines) if _is_row(dialect, line, numeric)), 4))
    if not rows:
        raise _no_table()
    # A few lines of numbers above the first headings belong to the title.
    heading = next((i for i in range(rows[-1]) if _names_columns(dialect, lines[i], numeric)), -1)
    return next(i for i in rows if i > heading)


def _names_columns(dialect: Dialect, line: str, numeric: list[bool]) -> bool:
    cells = dialect.split([line])[0]
    if len(cells) != len(numeric) or any(map(dialect.is_number, cells[:50])):
        return False
    return sum(meaning_of(cell).role != "unknown" for cell in cells[:50]) > 1


def _no_table() -> InputError:
    return InputError(
        "this is no format that Chamber knows, and it has no table of numbers. "
        "If it is a pattern file, name its format with --format."
    )


def _numeric_columns(dialect: Dialect, rows: list[list[str]]) -> list[bool]:
    rows = [row for row in rows if sum(map(dialect.is_number, row[:50])) > 1]
    if not rows:
        raise _no_table()
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if width > _MAX_COLUMNS:
        raise InputError(f"it has over {_MAX_COLUMNS:,} columns, the most that are read.")
    rows = [row for row in rows if len(row) == width]
    # A matrix's heading looks like a row, so the rows nearest the end decide.
    some = rows[::-1][:: max(1, len(rows) // 15)]
    return [
        2 * sum(dialect.number(row[i]) is None for row in some) <= len(some) for i in range(width)
    ]


def _is_row(dialect: Dialect, line: str, numeric: list[bool]) -> bool:
    cells = dialect.split([line])[0]
    if COMMENT.match(line) or sum(map(dialect.is_number, cells[:50])) < 2:
        return False
    parsed = (dialect.number(cell) for cell, wanted in zip(cells, numeric, strict=False) if wanted)
    cornerless = len(numeric) > 4
    return len(cells) >= len(numeric) - cornerless and all(number is not None for number in parsed)


def _starts_a_matrix(dialect: Dialect, lines: list[str]) -> bool:
    """Whether the first of these rows is really a heading, with a blank or a number as corner."""
    first, second = ([tidy(cell) for cell in row] for row in dialect.split([*lines, ""][:2]))
    numbers = [(dialect.number(cell) or (0.0, ""))[0] for cell in first if cell]
    below = [cell for cell in second if cell]
    corner = next((i for i, cell in enumerate(second) if cell), 0)
    if len(numbers) == len(below) - 1 and (len(first) < len(second) or not first[corner]):
        return bool((np.diff(numbers) > 0).all() or (np.diff(numbers) < 0).all())
    steps = np.diff(numbers[1:])
    return len(steps) >= 5 and bool((np.abs(steps - steps[0]) < 0.02 * abs(steps[0])).all())


def _is_a_damaged_row(dialect: Dialect, two_lines: list[str], numeric: list[bool]) -> bool:
    heading, row = two_lines
    numbers = any(map(dialect.is_number, dialect.split([row])[0])) and not COMMENT.match(row)
    return numbers and _names_columns(dialect, heading, numeric)
