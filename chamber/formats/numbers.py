"""Rows of numbers in a solver's text file, with errors that name the line."""

import re
from collections.abc import Sequence

import numpy as np

from chamber.arrays import Floats
from chamber.errors import InputError

NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_EXPONENT_WITHOUT_E = re.compile(r"(?<=\d)(?=[-+]\d{3}(?:\s|$))")
_TOUCHING = re.compile(r"(?<=\d)(?=-)")
_TAIL = re.compile(r"[.,](\d*)(?:([eEdD])[-+]?(\d*))?$")


def numbers_in(line: str) -> list[float] | None:
    """The line's numbers, or None if it holds anything else."""
    try:
        if "_" not in line:
            return [float(word) for word in line.split()]
    except ValueError:
        pass
    # Fortran writes 1D-5, drops the E from 1E-100, and lets wide numbers touch.
    line = line.replace(",", " " if "." in line or ", " in line else ".").replace(";", " ")
    line = _TOUCHING.sub(" ", _EXPONENT_WITHOUT_E.sub("e", line.replace("−", "-")))
    words = line.lower().replace("d", "e").split()
    return [float(w) for w in words] if all(re.fullmatch(NUMBER, w) for w in words) else None


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return repr(text if len(text) <= 60 else text[:57] + "...")


class Lines:
    """A cursor over the lines of a file that are not blank."""

    def __init__(self, lines: list[str], comment: str = "\0") -> None:
        refuse_half_a_number(lines)
        kept = [i for i, line in enumerate(lines) if line.strip() and not line.startswith(comment)]
        self._numbers = np.array(kept) + 1
        self._lines = [lines[i] for i in kept]
        self._next = 0

    @property
    def left(self) -> int:
        return len(self._lines) - self._next

    @property
    def number(self) -> int:
        """That of the line last taken."""
        return int(self._numbers[max(self._next, 1) - 1]) if self._lines else 1

    def peek(self) -> str:
        return self._lines[self._next].strip() if self.left else ""

    def take(self, what: str = "the rest") -> str:
        if not self.left:
            raise InputError(
                f"the file is cut short: it ends at line {self.number}, before {what}."
            )
        self._next += 1
        return self._lines[self._next - 1].strip()

    def numbers(self, count: int, what: str) -> list[float]:
        line = self.take(what)
        found = numbers_in(line)
        if found is None or len(found) != count or not np.isfinite(found).all():
            raise self.error(f"expected {what}, but found {quoted(line)}.")
        return found

    def count(self, value: float | str, what: str) -> int:
        """A count from the line last taken."""
        found = numbers_in(str(value))
        if not found or len(found) > 1 or not 1 <= found[0] < 1e15 or found[0] % 1:
            raise self.error(f"{quoted(str(value))} cannot be the number of {what}.")
        return int(found[0])

    def rows(self, count: int, width: int) -> Floats:
        """The rows that a header promised. The count is checked before anything is allocated."""
        if count > self.left:
            raise InputError(
                f"the file is cut short: {count:,} rows should follow line {self.number}, but it "
                f"ends {self.left:,} rows later, at line {self._numbers[-1]}. Export it again."
            )
        start, self._next = self._next, self._next + count
        block = self._lines[start : self._next]
        try:
            rows = np.loadtxt(block, ndmin=2, comments=None)
            if rows.shape == (count, width):
                return rows
        except ValueError:
            pass
        return np.array([self._row(start + i, width) for i in range(count)])

    def rows_while_numbers(self, width: int) -> Floats:
        end = self._next
        while end < len(self._lines) and self._lines[end].lstrip()[0] in "+-−.0123456789":
            if not self._lines[end].strip(" \t-"):
                break
            end += 1
        if end == self._next:
            raise self.error("no rows of numbers follow.")
        return self.rows(end - self._next, width)

    def refuse_more(self) -> None:
        if self.left:
            line = self.take()
            raise self.error(f"{quoted(line)} follows the last row that the header promised.")

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def _row(self, index: int, width: int) -> list[float]:
        found = numbers_in(self._lines[index])
        if found is not None and len(found) == width:
            return found
        last = index == len(self._lines) - 1
        raise InputError(
            f"line {self._numbers[index]}: expected a row of {width} numbers, but found "
            f"{quoted(self._lines[index])}. The file is {'cut short' if last else 'damaged'}."
        )


def refuse_half_a_number(lines: Sequence[str]) -> None:
    """1.25E-05 cut to 1.25 is still a number. It shows by being shorter than those above it."""
    if len(lines) < 2 or not re.search(r"[\d.,eE+-]$", lines[-1][-1:]):
        return
    usual = _shape(lines[-2].rstrip())
    if not usual or usual[0] < 2 or (_shape(lines[-1]) or (0, 0)) >= usual:
        return
    # Without an exponent, a few numbers of one length can be chance.
    enough = 10 if usual[1] else 100
    above = [line.rstrip() for line in lines[-1 - 2 * enough : -1] if line.strip()][-enough:]
    if len(above) == enough and all(_shape(line) == usual for line in above):
        raise InputError(
            f"the file is cut short: line {len(lines)} stops in the middle of a number. "
            "Export it again or, if the number is whole, end the line."
        )


def stops_in_a_number(lines: Sequence[str]) -> bool:
    """A weaker sign than `refuse_half_a_number` needs, for numbers whose lengths vary."""
    *above, last = (re.search(r"[-+\d.eE]*$", line[-40:]) for line in lines[-21:])
    if not last or not re.search("[1-9]", last[0]) or len(above) < 20:
        return False
    return len(last[0]) + 3 <= sorted(len(each[0]) for each in above if each)[2]


def _shape(line: str) -> tuple[int, int] | None:
    """The digits after the last number's point, and in its exponent."""
    tail = _TAIL.search(line[-40:])
    if not tail or (tail[0][0] == "," and not re.search(r"[;\s]", line.strip())):
        return None
    return len(tail[1]), len(tail[3] or "")
