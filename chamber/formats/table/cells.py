"""How a file separates its cells and writes its numbers."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from chamber.errors import InputError

COMMENT = re.compile(r"\s*(?:#(?!N/A)|%|!|//|\*)+\s*")
# None stands for any run of spaces and tabs. The earlier wins a tie.
_SEPARATORS = ("\t", ";", "|", None, ",")
_MISSING = {"", "-", "--", "---", "–", "—", "?", "na", "n/a", "#n/a", "nan", "-nan", "null", "none"}
_UNIT = r"°|º|˚|deg\.?|degrees?|rad|[kmgt]?hz|db[a-zµμ]{0,3}|[munµμ]?[vw]"
_CELL = re.compile(
    rf"([-+]?(?:\d(?:[\d.,' ]*\d)?\.?|[.,]\d+)(?:[ed][-+]?\d{{1,4}})?|[-+]?inf(?:inity)?)"
    rf" ?({_UNIT})?"
)
_IN_THOUSANDS = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d*)?")
    for mark, other in (",.", ".,", (" '", ".,"))
}
_TIDY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_INVISIBLE = " \t\xa0\u200b\ufeff\"'"


@dataclass(frozen=True)
class Dialect:
    separator: str | None = ","
    thousands: str = ""
    """The point or the comma, if the file shows that it is not the decimal mark."""

    def split(self, lines: Iterable[str]) -> list[list[str]]:
        if self.separator is None:
            return [line.split() for line in lines]
        return [self._split(line, self.separator) for line in lines]

    @staticmethod
    def _split(line: str, separator: str) -> list[str]:
        if '"' not in line:
            return line.split(separator)
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return line.split(separator)

    def number(self, cell: str) -> tuple[float, str] | None:
        """The cell's number and any unit after it. An empty cell is NaN, and text is None."""
        cell = tidy(cell).lower()
        if cell in _MISSING:
            return math.nan, ""
        found = _CELL.fullmatch(cell.translate(_TIDY)) if len(cell) < 100 else None
        if not found:
            return None
        digits = found[1]
        for marks, grouped in _IN_THOUSANDS.items():
            if marks in (self.thousands, " '") and grouped.fullmatch(digits):
                digits = re.sub(f"[{marks}]", "", digits)
        try:
            return float(digits.replace(",", ".").replace("d", "e")), found[2] or ""
        except ValueError:
            return None

    def is_number(self, cell: str) -> bool:
        found = self.number(cell)
        return found is not None and not math.isnan(found[0])


def tidy(cell: str) -> str:
    return cell.strip(_INVISIBLE)


def dialect_of(sample: dict[int, str]) -> Dialect:
    """`sample` holds some of the file's lines, by their numbers."""
    lines = list(sample.values())
    fitness = {each: _fitness(each, lines) for each in _SEPARATORS}
    # Where tabs alone make rows of one width, a space lies within a cell, as in "2 400".
    tabbed = (
        len({line.count("\t") for line in lines}) == 1 and 2 * fitness["\t"] >= fitness[None] > 0
    )
    separator = "\t" if tabbed else max(fitness, key=lambda each: fitness[each])
    rows = dict(zip(sample, Dialect(separator).split(sample.values()), strict=True))
    return Dialect(separator, _thousands_mark(rows, separator))


def _fitness(separator: str | None, lines: list[str]) -> float:
    """How many numbers it finds on rows of one width."""
    dialect = Dialect(separator, ",")
    numbers: Counter[int] = Counter()
    for cells in dialect.split(line[:2000] for line in lines[:: max(1, len(lines) // 40)]):
        numbers[min(len(cells), 50)] += sum(map(dialect.is_number, cells[:50])) * (len(cells) > 1)
    return max(numbers.values(), default=0)


def _could_group_thousands(mark: str, digits: str, separator: str | None) -> bool:
    if not _IN_THOUSANDS[mark].fullmatch(digits):
        return False
    # Of a pattern's numbers only frequencies reach thousands, and those are positive and round.
    lone = sum(map(digits.count, ".,")) == 1
    return not (
        lone and (digits[0] == "-" or ((separator, mark) == (";", ",") and digits[-1] not in "05"))
    )


def _thousands_mark(rows: dict[int, list[str]], separator: str | None) -> str:
    decimal, doubtful = set(), None
    for number, cells in rows.items():
        found = [_CELL.fullmatch(tidy(cell)[:100].lower().translate(_TIDY)) for cell in cells[:50]]
        if not found or sum(map(bool, found)) < 2:
            continue
        for digits in (each[1] for each in found if each):
            for mark in ".,":
                if mark in digits and not _could_group_thousands(mark, digits, separator):
                    decimal.add(mark)
                elif mark == "," and mark in digits:
                    doubtful = doubtful or (number, digits)
    if len(decimal) == 1:
        return "," if "." in decimal else "."
    if not decimal and doubtful and doubtful[1].count(",") == 1:
        raise InputError(
            f"line {doubtful[0]}: the comma in {doubtful[1]} could mark decimals or thousands. "
            "Save the file with decimal points and no thousands separators."
        )
    return "," if not decimal else ""
