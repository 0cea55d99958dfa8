"""What a plugin returns from the chamber_formats hook."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from chamber.text import decode

if TYPE_CHECKING:
    from chamber.analysis.notice import Notice
    from chamber.analysis.pattern import Pattern
    from chamber.formats.options import ReadOptions

_HEAD_BYTES = 64_000


@dataclass(frozen=True)
class Source:
    """A file to be read, which may have been uploaded and so have no path."""

    name: str
    data: bytes

    @cached_property
    def head(self) -> str:
        """The start of the text: enough to recognise a format by."""
        return decode(self.data[:_HEAD_BYTES])

    def lines(self) -> list[str]:
        return decode(self.data).split("\n")


@dataclass(frozen=True)
class Format:
    """A kind of pattern file. It is read if it has `read`, and written if it has `write`."""

    name: str
    title: str
    extensions: tuple[str, ...] = ()
    """In lower case with the dot. They choose the format for writing only."""
    recognise: Callable[[Source], bool] | None = None
    read: Callable[[Source, ReadOptions], Pattern] | None = None
    """Raises InputError with the cause; the caller adds the file's name."""
    write: Callable[[Pattern, Path], Iterable[Notice] | None] | None = None
    """Writes to a temporary path, and returns notices of whatever the format could not keep."""
