"""Cells that hold more than one thing: a complex number, or a list of a solver's variables."""

import re

import numpy as np

from chamber.formats.stated import stated_in
from chamber.formats.table.headings import meaning_of
from chamber.formats.table.table import Column

_REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_RECTANGULAR = re.compile(rf"\(?({_REAL}) *([-+]) *({_REAL}) *[ij]\)?")
_POLAR = re.compile(rf"({_REAL}) *([mun]?v|db)? *[ <∠@] *({_REAL}) *(deg|rad|°)?")
_VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9}


def taken_apart(column: Column) -> list[Column]:
    """The columns of numbers that a column of text stands for, or else the column itself."""
    words = [word.lower()[:300] for word in column.words or ()]
    if not words:
        return [column]
    parts = _rectangular(words, column.heading) or _polar(words, column.heading)
    if parts is None and meaning_of(column.heading).role == "unknown" and "=" in words[0]:
        stated = [stated_in(word) for word in words]
        roles = [role for role in stated[0] if all(role in each for each in stated)]
        parts = {
            f"{role} {'Hz' if role == 'frequency' else 'deg'}": [each[role] for each in stated]
            for role in roles
        }
        # HFSS lists its other variables too, which may tell several patterns apart.
        if any(word.count("=") > len(roles) for word in words):
            return [column, *(_spread(column, *part) for part in parts.items())]
    return [_spread(column, *part) for part in parts.items()] if parts else [column]


def _spread(column: Column, heading: str, by_word: list[float]) -> Column:
    return Column(heading, np.array(by_word)[column.numbers.astype(int)], fault=column.fault)


def _matches(pattern: re.Pattern[str], words: list[str]) -> list[re.Match[str]]:
    found = [each for word in words if (each := pattern.fullmatch(word))]
    return found if len(found) == len(words) else []


def _rectangular(words: list[str], heading: str) -> dict[str, list[float]] | None:
    if not (found := _matches(_RECTANGULAR, words)):
        return None
    return {
        f"re({heading})": [float(each[1]) for each in found],
        f"im({heading})": [float(each[3]) * (-1 if each[2] == "-" else 1) for each in found],
    }


def _polar(words: list[str], heading: str) -> dict[str, list[float]] | None:
    found = _matches(_POLAR, words)
    sizes = {"V" if each[2] in _VOLTS else each[2] for each in found}
    if len(sizes) != 1 or len({each[4] for each in found}) != 1:
        return None
    unit, name = sizes.pop(), re.sub(r"\[.*?\]", "", heading)
    size = f"mag({name}) [{unit}]" if unit else f"mag({heading})"
    return {
        size: [float(each[1]) * _VOLTS.get(each[2], 1.0) for each in found],
        f"phase({name}) {found[0][4] or ''}": [float(each[3]) for each in found],
    }
