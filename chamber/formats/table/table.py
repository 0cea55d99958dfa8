"""A table as columns of numbers, before their headings are understood."""

from dataclasses import dataclass, field

from chamber.arrays import Floats, Ints
from chamber.errors import InputError
from chamber.formats.numbers import quoted
from chamber.formats.table.cells import Dialect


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
    broken_off: bool = False
    """The last line has no end, and its last number is shorter than those above it."""
