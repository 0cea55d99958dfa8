"""How SCPI is written: headers, compound lines and arguments."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass

_UNITS = {"": 1, "HZ": 1, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9, "DBM": 1, "S": 1, "MS": 1e-3}


class ScpiError(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


@dataclass(frozen=True)
class Call:
    arguments: list[str]
    suffix: int
    """The number where the command's form has a #."""

    def text(self, place: int = 0) -> str:
        if place >= len(self.arguments):
            raise ScpiError(-109)
        return self.arguments[place].strip("'\"")

    def number(self, place: int = 0) -> float:
        match = re.fullmatch(r"([-+]?\d*\.?\d+(?:E[-+]?\d+)?)\s*([A-Z]*)", self.text(place).upper())
        if not match or match[2] not in _UNITS:
            raise ScpiError(-104)
        return float(match[1]) * _UNITS[match[2]]

    def keyword(self, *forms: str) -> str:
        """The short form of whichever of these was given."""
        for form in forms:
            if self.text().upper() in (_short(form), form.upper()):
                return _short(form)
        raise ScpiError(-224)

    def boolean(self) -> bool:
        return self.keyword("ON", "OFF", "1", "0") in ("ON", "1")


Handler = Callable[[Call], str | bytes | None]


def within(low: float, high: float) -> Callable[[Call], float]:
    """A number, clamped with no complaint."""
    return lambda call: min(max(call.number(), low), high)


def one_of(*forms: str) -> Callable[[Call], str]:
    return lambda call: call.keyword(*forms)


def _short(form: str) -> str:
    return re.sub("[a-z]", "", form)


@functools.cache
def header_pattern(form: str) -> re.Pattern[str]:
    """Forms are written as in a manual, with @ for a channel's number and # for any other."""
    marks = {
        "[": "(?:",
        "]": ")?",
        "*": r"\*",
        "?": r"\?",
        "@": r"(?P<channel>\d*)",
        "#": r"(?P<suffix>\d*)",
    }
    return re.compile(
        re.sub(
            r"[A-Za-z]+|[][*?@#]",
            lambda part: marks.get(part[0]) or f"(?:{_short(part[0])}|{part[0].upper()})",
            form,
        )
    )


def commands_in(line: str) -> list[str]:
    """Each with its whole path: after a semicolon, a header stays in the last one's branch."""
    commands, branch = [], ""
    for command in filter(None, map(str.strip, line.split(";"))):
        if not command.startswith("*"):
            command = command[1:] if command.startswith(":") else branch + command
            branch = "".join(command.partition(" ")[0].rpartition(":")[:2])
        commands.append(command)
    return commands
