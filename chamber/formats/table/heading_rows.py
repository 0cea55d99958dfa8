"""Finds a table's headings among the lines above its rows."""

import re

from chamber.formats.stated import stated_in
from chamber.formats.table.cells import COMMENT, Dialect, tidy
from chamber.formats.table.headings import ANGLES, is_unit, meaning_of

# "1st column = frequency [MHz]" or "Column 2: gain"
_COLUMN_LEGEND = re.compile(
    r"(?:(\d{1,3})(?:st|nd|rd|th|\.) col\w*|col\w* (\d{1,3})) *[=:] *(.+)", re.I
)
_COORDINATES = {*ANGLES, "frequency", "polarisation"}
_MOST_STACKED_COLUMNS = 2000


def headings_in(
    dialect: Dialect, above: dict[int, str], numeric: list[bool]
) -> tuple[list[str], list[int]]:
    """The headings, and the lines that they came from. `above` holds lines by their indices."""
    width = len(numeric)
    legend = {
        int(found[1] or found[2]): (i, found[3].strip(' \t,;"'))
        for i, line in above.items()
        if (found := _COLUMN_LEGEND.search(line[:200]))
    }
    if len(legend) > 1:
        headings = [legend.get(column + 1, (0, ""))[1] for column in range(width)]
        return headings, [i for i, _ in legend.values()]
    headings, used = _lowest_headings(dialect, above, numeric)
    while dialect.separator and used and (i := min(used) - 1) in above and len(used) < 4:
        stacked = _stacked(_cells(dialect, above[i], width), headings)
        if stacked is None:
            break
        headings, used = stacked, [*used, i]
    return headings, used


def _lowest_headings(
    dialect: Dialect, above: dict[int, str], numeric: list[bool]
) -> tuple[list[str], list[int]]:
    width = len(numeric)
    units = [""] * width
    used: list[int] = []
    for i in list(above)[::-1][:10]:
        cells = _cells(dialect, above[i], width)
        filled = [cell for cell in cells if cell]
        if filled and all(map(is_unit, filled)) and not used:
            units, used = (cells + units)[:width], [i]
        elif len(filled) > 1 and (len(cells) >= width - 1 or not COMMENT.match(above[i])):
            too_few = len(cells) < width and any(numeric[len(cells) :])
            if too_few and all(map(dialect.is_number, filled)):
                cells = ["", *cells]  # A matrix with no corner.
            return _joined(cells, units), [*used, i]
    return (units, used) if used else ([], [])


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell has its text in its first column, and stands over the headings that follow."""
    joined, over = [], ""
    for cell, below in zip(upper, lower + [""] * len(upper), strict=False):
        over = cell or (over if below else "")
        joined.append(f"{over} {below}".strip())
    return joined


def _stacked(upper: list[str], lower: list[str]) -> list[str] | None:
    """Two rows of headings as one, or None if the upper is a title."""
    filled = [i for i, cell in enumerate(upper) if cell]
    start = next((i for i, cell in enumerate(lower) if cell), 0)
    if len(upper) != len(lower) or len(lower) > _MOST_STACKED_COLUMNS or filled in ([], [start]):
        return None
    if any(re.fullmatch(r"[-+\d.,eE]+°?", cell) for cell in upper + lower):
        return None
    meanings = [meaning_of(upper[i]) for i in filled]
    if any(each.role == "unknown" and not each.component for each in meanings):
        return None
    joined = _joined(upper, lower)
    before, after = ({meaning_of(cell).role for cell in row} for row in (lower, joined))
    stated_over_an_axis = any(
        meaning_of(cell).role in _COORDINATES and stated_in(cell) for cell in joined
    )
    keeps_its_axes = before & _COORDINATES - {"angle"} <= after and after & _COORDINATES
    return joined if keeps_its_axes and not stated_over_an_axis else None


def _cells(dialect: Dialect, line: str, width: int) -> list[str]:
    if marked := COMMENT.match(line):
        # A column of row numbers is often headed "#".
        is_heading = dialect.separator and line[marked.end() :].startswith(dialect.separator)
        line = line if is_heading or marked[0].endswith("\t") else line[marked.end() :]
    if dialect.separator:
        cells = dialect.split([line])[0]
        if len(cells) > 1:
            return [tidy(cell) if "=" not in cell else cell.strip() for cell in cells]
    # Words with spaces between them: try each way of telling one heading from the next.
    line = line.strip()
    ways = [
        re.findall(r'"([^"]*)"', line),
        re.split(r"\t+", line),
        re.split(r"\s{2,}|\t", line),
        re.findall(r"[^\s(\[]+(?:\s*(?:\([^()]*\)|\[[^\[\]]*\]|/\s*\S+))*|[(\[][^)\]]*[)\]]", line),
        re.split(r"[,;]", line),
        line.split(),
    ]
    return [tidy(cell) for cell in min(ways, key=lambda cells: abs(len(cells) - width))]
