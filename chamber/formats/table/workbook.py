"""An Excel worksheet as the lines of a tab-separated file."""

import io
import warnings
import zipfile
from typing import Any

from chamber.errors import InputError
from chamber.formats.parts import listed, named_part

_MAX_UNPACKED_BYTES = 500_000_000
_MAX_CELLS = 20_000_000
_MAX_ROWS = 1_048_576


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def worksheet_lines(data: bytes, part: str | None) -> list[str]:
    from openpyxl import load_workbook

    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in workbook.worksheets}
            name = named_part(list(sheets), part) if part else _the_one_with_numbers(sheets)
            return _lines(sheets[name])
    except InputError:
        raise
    # A damaged workbook can fail anywhere in the zip, the XML or openpyxl's model of them.
    except Exception as error:
        raise InputError(f"the workbook is damaged or cut short ({error}).") from error


def _check_archive(data: bytes) -> None:
    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not any(member.filename == "xl/workbook.xml" for member in members):
        raise InputError("this archive is not an .xlsx workbook. Unpack it, or save it as .xlsx.")
    if sum(member.file_size for member in members) > _MAX_UNPACKED_BYTES:
        raise InputError(
            f"the workbook unpacks to over {_MAX_UNPACKED_BYTES / 1e6:g} MB. Save it as CSV."
        )


def _the_one_with_numbers(sheets: dict[str, Any]) -> str:
    def rows_of_numbers(sheet: Any) -> int:
        rows = sheet.iter_rows(max_row=200, max_col=50, values_only=True)
        return sum(sum(isinstance(cell, int | float) for cell in row) > 1 for row in rows)

    sizes = {name: rows_of_numbers(sheet) for name, sheet in sheets.items()}
    # A few numbers beside a long table are its summary or its settings.
    fewest = 2 if max(sizes.values(), default=0) < 12 else 6
    names = [name for name, size in sizes.items() if size >= fewest]
    if len(names) > 1:
        raise InputError(f"several worksheets hold numbers. --part takes {listed(list(sheets))}.")
    # Numbers that were pasted in may be stored as text.
    return names[0] if names else max(sheets, key=lambda name: sheets[name].max_row or 0)


def _lines(sheet: Any) -> list[str]:
    sheet.reset_dimensions()  # The size that a sheet states can be far too large, or too small.
    lines: list[str] = []
    widths = []
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        cells += len(row)
        if cells > _MAX_CELLS or len(lines) > _MAX_ROWS:
            raise InputError(f"the worksheet has over {_MAX_CELLS:,} cells. Save it as CSV.")
        line = "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row)
        lines.append(line.rstrip("\t"))
        widths.append(lines[-1].count("\t"))
    widest = max(widths, default=0)
    if widest * len(lines) > _MAX_CELLS:
        raise InputError(f"the worksheet has over {_MAX_CELLS:,} cells. Save it as CSV.")
    return [line + "\t" * (widest - w) for line, w in zip(lines, widths, strict=True)] + [""]
