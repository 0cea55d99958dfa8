"""A text file or a worksheet as columns of numbers."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from chamber.arrays import Floats, Ints
from chamber.errors import InputError
from chamber.formats.format import Source
from chamber.formats.numbers import quoted, refuse_half_a_number
from chamber.formats.stated import HERTZ
from chamber.formats.table.cells import Dialect, tidy
from chamber.formats.table.layout import COMMENT, Layout, is_blank, layout_of, upright
from chamber.formats.table.workbook import is_workbook, worksheet_lines

_LINES_AT_ONCE = 20_000
_MAX_CELLS = 100_000_000


@dataclass(eq=False)
class Column:
    heading: str
    numbers: Floats
    """NaN where a cell is empty. In a column of words, each cell's index in `words`."""
    words: dict[str, int] | None = None
    units: set[str] = field(default_factory=set)
    """What follows the numbers in their cells. Frequencies with units are held in Hz."""
    fault: str | None = None
    """What is wrong with its first bad cell. That matters only if the column is used."""

    def checked(self) -> Floats:
        if self.fault:
            raise InputError(self.fault)
        if len(self.units - {""}) > 1 or self.units == {"", "hz"}:
            raise InputError(f"the cells under {quoted(self.heading)} do not all have one unit.")
        if self.words is not None:
            word = quoted(max(self.words, key=lambda w: Dialect().number(w) is None, default=""))
            raise InputError(f"column {quoted(self.heading)} holds text, such as {word}.")
        return self.numbers


@dataclass(frozen=True, eq=False)
class Table:
    columns: list[Column]
    lines: Ints
    """Each row's line in the file."""
    heading_line: int
    notes: dict[int, str]
    """The text above and between the rows, by the number of rows that come before it."""
    dialect: Dialect = field(default_factory=Dialect)
    mismatch: str | None = None
    """Why the headings cannot be trusted to stand over their columns."""


def load_table(source: Source, part: str | None) -> Table:
    if is_workbook(source.data):
        return table_in(worksheet_lines(source.data, part))
    if source.head.count("\0") > 4:
        raise InputError("this is a binary file, of no format that Chamber knows.")
    return table_in(source.lines())


def table_in(lines: list[str]) -> Table:
    _join_broken_cells(lines)
    lines = upright(lines)
    layout = layout_of(lines)
    refuse_half_a_number(lines)
    body = np.array([i for i in range(layout.first_row, len(lines)) if lines[i].strip()], dtype=int)
    width = len(layout.numeric)
    if len(body) * width > min(_MAX_CELLS, 100_000 + 4 * sum(map(len, lines))):
        raise InputError(f"{len(body):,} rows of {width:,} columns are too many to read.")
    reader = _Reader(layout, len(body), int(body[-1]) + 1 if len(body) else 0)
    for start in range(0, len(body), _LINES_AT_ONCE):
        chunk = body[start : start + _LINES_AT_ONCE]
        reader.add([lines[i] for i in chunk], chunk + 1)
    return reader.table()


def _join_broken_cells(lines: list[str]) -> None:
    """A spreadsheet quotes a cell that has line breaks. The other lines keep their numbers."""
    odd = [i for i, line in enumerate(lines) if '"' in line and line.count('"') % 2]
    for start, end in zip(odd[::2], odd[1::2], strict=False):
        # A mark for inches ends a word, where a quoted cell starts one.
        if end - start < 6 and re.search(r'(?:^|[,;\t])"[^"]*$', lines[start][-500:]):
            lines[start : end + 1] = [" ".join(lines[start : end + 1])] + [""] * (end - start)


class _Reader:
    def __init__(self, layout: Layout, most_rows: int, last_line: int) -> None:
        self._layout, self._dialect, self._last_line = layout, layout.dialect, last_line
        self._cells = np.empty((len(layout.numeric), most_rows))
        self._lines = np.empty(most_rows, dtype=np.int64)
        self._rows = 0
        self._notes = {0: "\n".join(layout.titles)}
        headings = layout.headings + [""] * len(layout.numeric)
        self._columns = [
            Column(heading, np.empty(0), None if numeric else {})
            for heading, numeric in zip(headings, layout.numeric, strict=False)
        ]

    def add(self, lines: list[str], numbers: Ints) -> None:
        block = self._plain_numbers(lines)
        if block is None:
            rows, numbers = self._rows_among(lines, numbers)
            block = np.empty((len(self._columns), len(rows)))
            for i, column in enumerate(self._columns):
                block[i] = self._parse(column, [row[i] for row in rows], numbers)
        place = slice(self._rows, self._rows + len(numbers))
        self._cells[:, place], self._lines[place] = block, numbers
        self._rows = place.stop

    def table(self) -> Table:
        if not self._rows:
            raise InputError("the table has headings but no rows.")
        for column, numbers in zip(self._columns, self._cells, strict=True):
            column.numbers = numbers[: self._rows]
        columns = [c for c in self._columns if c.heading or not np.isnan(c.numbers).all()]
        lines = self._lines[: self._rows]
        return Table(
            columns, lines, self._layout.heading_line, self._notes, self._dialect, self._mismatch()
        )

    def _mismatch(self) -> str | None:
        headings = len(self._layout.headings)
        unheaded = any(not np.isnan(column.numbers).all() for column in self._columns[headings:])
        left_over = headings > len(self._columns) and self._dialect.separator is None
        if not headings or not (unheaded or left_over):
            return None
        commas = " Decimal commas need semicolons between cells." * (self._dialect.separator == ",")
        return (
            f"line {self._layout.heading_line} has {headings} headings, but the rows have "
            f"{len(self._columns)} cells.{commas}"
        )

    def _plain_numbers(self, lines: list[str]) -> Floats | None:
        """The quick way, for rows that hold nothing else."""
        if not all(self._layout.numeric):
            return None
        if self._dialect.thousands == ".":
            if self._dialect.separator == "," or any("." in line for line in lines):
                return None
            lines = [line.replace(",", ".") for line in lines]
        try:
            rows = np.loadtxt(lines, delimiter=self._dialect.separator, comments=None, ndmin=2)
        except ValueError:
            return None
        return rows.T if rows.shape == (len(lines), len(self._columns)) else None

    def _rows_among(self, lines: list[str], numbers: Ints) -> tuple[list[list[str]], Ints]:
        """The rows' cells and line numbers. Lines of text become notes."""
        width, first = len(self._columns), self._layout.numeric.index(True)
        rows: list[list[str]] = []
        kept = []
        for line, cells, number in zip(lines, self._dialect.split(lines), numbers, strict=True):
            usual = (
                len(cells) == width
                and cells[first][-1:].isdigit()
                and cells[first][0] in "-0123456789"
            )
            if not usual and (is_blank(line) or line.strip() in self._layout.heading_texts):
                continue
            if not usual and self._is_note(line, cells):
                at = self._rows + len(rows)
                self._notes[at] = f"{self._notes.get(at, '')}\n{line}"
                continue
            rows.append(cells if len(cells) == width else self._fitted(cells, number))
            kept.append(number)
        return rows, np.array(kept, dtype=np.int64)

    def _is_note(self, line: str, cells: list[str]) -> bool:
        filled = [cell for cell in cells if tidy(cell)]
        if COMMENT.match(line) or not filled:
            return True
        numbers = sum(map(self._dialect.is_number, filled))
        if not self._dialect.is_number(filled[0]):
            return 2 * numbers <= sum(self._layout.numeric)
        # A block may be titled with its bare frequency.
        return numbers == 1 < sum(self._layout.numeric) - 1 and filled[0].lower().endswith("hz")

    def _fitted(self, cells: list[str], number: int) -> list[str]:
        width = len(self._columns)
        if any(map(self._dialect.is_number, cells[width:])):
            raise InputError(
                f"line {number} has {len(cells)} cells, but the other rows have {width}."
            )
        why = "The file is cut short." if number == self._last_line else "The row is damaged."
        fault = f"line {number} has only {len(cells)} of its {width} cells. {why}"
        # With only spaces between cells, there is no telling which is the missing one.
        for column in self._columns[len(cells) if self._dialect.separator else 0 :]:
            column.fault = column.fault or (fault if len(cells) < width else None)
        return (cells + [""] * width)[:width]

    def _parse(self, column: Column, cells: list[str], lines: Ints) -> Floats | list[float]:
        if column.words is not None:
            words = column.words
            codes = {
                cell: words.setdefault(tidy(cell), len(words)) for cell in dict.fromkeys(cells)
            }
            return [codes[cell] for cell in cells]
        whole = "".join(cells)
        if "_" not in whole and not (self._dialect.thousands == "." and "." in whole):
            try:
                return np.array(cells, dtype=float)
            except ValueError:
                pass
        values = {}
        for cell in dict.fromkeys(cells):
            found = self._dialect.number(cell)
            values[cell], unit = found or (math.nan, "")
            if unit in HERTZ:
                values[cell], unit = values[cell] * HERTZ[unit], "hz"
            if not math.isnan(values[cell]):
                column.units.add(unit)
            if found is None and not column.fault:
                column.fault = f"line {lines[cells.index(cell)]}: {quoted(cell)} is not a number."
        return [values[cell] for cell in cells]
