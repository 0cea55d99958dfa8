"""Chooses among the several patterns that one file can hold."""

from chamber.analysis.notice import Notice
from chamber.errors import InputError
from chamber.formats.options import ReadOptions


def listed(names: list[str]) -> str:
    shown = [f"{number} ({name[:40]!r})" for number, name in enumerate(names[:12], 1)]
    return ", ".join(shown) + (", ..." if len(names) > 12 else "")


def named_part(names: list[str], part: str) -> str:
    for name in names:
        if name.strip().casefold() == part.strip().casefold():
            return name
    for number, name in enumerate(names, 1):
        if part.strip() == str(number):
            return name
    raise InputError(f"there is no part {part!r}. --part takes {listed(names)}.")


def choose_part(sizes: dict[str, int], options: ReadOptions) -> tuple[str, list[Notice]]:
    """The part that was asked for, or else the first of the largest."""
    names = list(sizes)
    if options.part is not None:
        return named_part(names, options.part), []
    largest = max(names, key=lambda name: sizes[name])
    if len(names) == 1:
        return largest, []
    message = f"The file holds several patterns, and this is {largest!r}. --part takes "
    return largest, [Notice(code="several-parts", message=message + f"{listed(names)}.")]
