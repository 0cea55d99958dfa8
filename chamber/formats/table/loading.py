"""Reads the rows of a text file or a worksheet into a table."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from chamber.arrays import Floats, Ints
from chamber.errors import InputError
from chamber.formats.format import Source
from chamber.formats.numbers import quoted, refuse_half_a_number, stops_in_a_number
from chamber.formats.stated import HERTZ
from chamber.formats.table.cells import COMMENT, tidy
from chamber.formats.table.headings import SUMMARY
from chamber.formats.table.layout import Layout, is_blank, layout_of, upright
from chamber.formats.table.table import Column, Table
from chamber.formats.table.workbook import is_workbook, worksheet_lines

_LINES_AT_ONCE = 20_000
_MAX_CELLS = 100_000_000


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
    return replace(reader.table(), broken_off=stops_in_a_number(lines))


def _join_broken_cells(lines: list[str]) -> None:
    """A spreadsheet quotes a cell that has line breaks. The other lines keep their numbers."""
    odd = [i for i, line in enumerate(lines) if '"' in line and line.count('"') % 2]
    for start, end in zip(odd[::2], odd[1::2], strict=False):
        # A mark for inches ends a word, where a quoted cell starts one.
        if end - start < 6 and re.search(r'(?:^|[,;\t])"[^"]*$', lines[start][-500:]):
            lines[start : end + 1] = [" ".join(lines[start : end + 1])] + [""] * (end - start)


class _Codes(dict[str, int]):
    """Numbers its keys in the order in which they are first asked for."""

    def __missing__(self, word: str) -> int:
        return self.setdefault(word, len(self))


def _coded(words: dict[str, int] | None, cells: Iterable[str]) -> list[float]:
    assert words is not None
    return [words.setdefault(tidy(cell), len(words)) for cell in cells]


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
        block = self._plain_rows(lines)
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

    def _plain_rows(self, lines: list[str]) -> Floats | None:
        """The quick way, for lines that are all rows, with plain numbers."""
        if self._dialect.thousands == ".":
            if self._dialect.separator == "," or any("." in line for line in lines):
                return None
            lines = [line.replace(",", ".") for line in lines]
        if not self._layout.numeric[0] and any(map(COMMENT.match, lines)):
            return None
        blank = [i for i, cell in enumerate(self._dialect.split(lines[:1])[0]) if not cell.strip()]
        met = {i: _Codes() for i, column in enumerate(self._columns) if column.words is not None}
        converters: dict[Any, Any] = dict.fromkeys(blank, lambda cell: float(cell or "nan"))
        converters |= {i: codes.__getitem__ for i, codes in met.items()}
        try:
            cells = np.loadtxt(
                lines,
                delimiter=self._dialect.separator,
                converters=converters,
                comments=None,
                quotechar='"',
                ndmin=2,
            ).T
        except ValueError:
            return None
        if cells.shape != (len(self._columns), len(lines)):
            return None
        for i, codes in met.items():
            cells[i] = np.array(_coded(self._columns[i].words, codes))[cells[i].astype(int)]
        return cells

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
            sums_up = self._layout.numeric[0] and bool(SUMMARY.match(line))
            return sums_up or 2 * numbers <= sum(self._layout.numeric)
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
            return _coded(column.words, cells)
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
