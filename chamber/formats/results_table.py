"""A result as a spreadsheet: one row a frequency, one column a figure."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from chamber.analysis.results import Result
from chamber.errors import InputError
from chamber.formats.output import whole_file

Cell = str | float | None

# Lists of any length, and the reasons for empty cells, have no place in a row.
_LEFT_OUT = {"absent", "lobes"}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def write_results(result: Result, path: Path | str, overwrite: bool = False) -> None:
    path = Path(path)
    write = {".csv": _write_csv, ".xlsx": _write_workbook}.get(path.suffix.lower())
    if write is None:
        raise InputError(f"a results table is a .csv or .xlsx file, which {path.name} is not.")
    with whole_file(path, overwrite) as temporary:
        write(_rows(result), temporary)


def _rows(result: Result) -> list[list[Cell]]:
    about = result.model_dump(include={"name", "run", "status", "simulated", "calibration"})
    about |= {"extent": result.extent, "warnings": " ".join(w.code for w in result.warnings)}
    records = []
    for each in result.results:
        figures = each.model_dump()
        parameters = figures.pop("parameters", None) or {}
        records.append(dict(_flattened(figures | about | parameters)))
    headings = list(dict.fromkeys(heading for record in records for heading in record))
    return [[*headings], *([record.get(heading) for heading in headings] for record in records)]


def _flattened(figures: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Cell]]:
    for name, value in figures.items():
        if name in _LEFT_OUT:
            continue
        if isinstance(value, list | tuple):
            value = dict(enumerate(value, 1))
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, str):
            yield f"{prefix}{name}", _CONTROL_CHARACTERS.sub(" ", value)
        elif value is not None or not prefix:
            yield f"{prefix}{name}", value


def _write_csv(rows: list[list[Cell]], path: Path) -> None:
    # Excel takes a file for UTF-8 only if it is marked, and ASCII needs no mark.
    plain = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        csv.writer(file).writerows([_never_a_formula(cell) for cell in row] for row in rows)


def _never_a_formula(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    return re.sub(r'(^|;)(?=[\s"]*[-=+@])', r"\1'", cell)


def _write_workbook(rows: list[list[Cell]], path: Path) -> None:
    from openpyxl import Workbook

    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.title, sheet.freeze_panes = "Results", "B2"
    for row in rows:
        sheet.append(row)
    for cells in sheet.iter_rows():
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type = "s"
    workbook.save(path)
