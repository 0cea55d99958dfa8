"""Reads a CSV file of Hertzian dipoles, however it was saved."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from chamber.errors import InputError
from chamber.text import decode, read_bytes
from chamber_simulators.antennas.dipoles import Dipoles

COLUMNS = ("x_m", "y_m", "z_m", "px_re", "px_im", "py_re", "py_im", "pz_re", "pz_im")
MAX_DIPOLES = 2000
_MAX_BYTES = 4_000_000
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
# A row that begins with a spreadsheet's error, such as #DIV/0! or ####, is no comment.
_COMMENT = re.compile(r'[ \t"]*#(?!([A-ZÀ-Þ¡¿][A-ZÀ-Þ/0]*[!?]?|##+)"?[,;\t|])')
_EXPECTED = f"expected the columns {','.join(COLUMNS)}"


def read_dipoles(path: Path) -> Dipoles:
    lines = _table_lines(_read_text(path))
    header = next((i for i, (_, line) in enumerate(lines) if _is_header(line)), None)
    rows = lines if header is None else lines[header + 1 :]
    if not rows:
        raise InputError(f"{path} lists no dipoles: {_EXPECTED}, and a row for each dipole.")
    if len(rows) > MAX_DIPOLES:
        raise InputError(f"{path} lists {len(rows):,} dipoles. The limit is {MAX_DIPOLES:,}.")

    number, line = lines[header or 0]
    delimiter = next((mark for mark in ";\t|," if mark in line), " ")
    table = []
    try:
        names = list(COLUMNS) if header is None else _names(_cells(line, delimiter))
        for number, line in rows:  # noqa: B007 (the error below names the line)
            table.append(_numbers(_cells(line, delimiter), names))
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}, line {number}: {error}.") from None

    values = np.array(table)
    moments = values[:, 3::2] + 1j * values[:, 4::2]
    if not moments.any():
        raise InputError(f"{path}: every moment is zero, so the antenna radiates nothing.")
    # Only the moments' ratios matter, and this keeps their squares within a float's range.
    return Dipoles(values[:, :3], moments / abs(moments).max())


def _read_text(path: Path) -> str:
    data = read_bytes(path)
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path} is too large. The limit is {MAX_DIPOLES:,} dipoles.")
    return decode(data)


def _table_lines(text: str) -> list[tuple[int, str]]:
    """Numbered, without blank lines and comments."""
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip(' \t\xa0,;|"')
    ]
    table = [(number, line) for number, line in lines if not _COMMENT.match(line)]
    if any(_is_header(line) for _, line in table):
        return table
    # NumPy's savetxt puts the header in a comment.
    uncommented = [(number, line.lstrip("# \t")) for number, line in lines]
    headers = [each for each in uncommented if set(COLUMNS) == set(re.findall(r"\w+", each[1]))]
    return headers[:1] + table


def _is_header(line: str) -> bool:
    words = re.findall(r"[a-z]+[_ -]?[a-z]+", line.lower())
    return sum(_name(word) in COLUMNS for word in words) > 1


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _name(cell: str) -> str:
    return re.sub(r"[\W_]+", "_", cell.lower()).strip("_")


def _names(cells: list[str]) -> list[str]:
    names = [_name(cell) for cell in cells]
    for column in COLUMNS:
        if names.count(column) != 1:
            problem = "is there twice" if column in names else "is missing"
            raise ValueError(f"{column} {problem}: {_EXPECTED}")
    while not names[-1]:
        names.pop()
    return names


def _numbers(cells: list[str], names: list[str]) -> list[float]:
    if any(cells[len(names) :]) or len(cells) <= max(map(names.index, COLUMNS)):
        raise ValueError(f"found {len(cells)} values, but {_EXPECTED}")
    return [_number(cells[names.index(column)], column) for column in COLUMNS]


def _number(cell: str, column: str) -> float:
    text = cell.replace("−", "-").replace(",", ".")
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise ValueError(f"expected a number for {column}, not {cell[:40]!r}")
    return float(text)
