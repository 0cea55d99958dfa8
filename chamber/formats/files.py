"""Reads and writes pattern files, in whichever format a plugin offers."""

from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern
from chamber.errors import InputError
from chamber.formats.adjust import apply_options
from chamber.formats.format import Format, Source
from chamber.formats.options import ReadOptions
from chamber.formats.output import whole_file
from chamber.formats.unread import refuse_known_kinds
from chamber.plugins import installed_plugins
from chamber.text import read_bytes

# Nearly any file of numbers looks like a table, so that is what a file is when it is nothing else.
_LAST_RESORT = "table"
_NO_OPTIONS = ReadOptions()


def formats() -> list[Format]:
    offered = installed_plugins().collect("chamber_formats")
    return sorted((each for each in offered if isinstance(each, Format)), key=lambda f: f.name)


def read_pattern(path: Path | str, options: ReadOptions = _NO_OPTIONS) -> Pattern:
    return read_pattern_bytes(read_bytes(Path(path)), Path(path).name, options)


def read_pattern_bytes(data: bytes, name: str, options: ReadOptions = _NO_OPTIONS) -> Pattern:
    source = Source(name, data)
    try:
        if not data or (not source.head.strip() and len(data) < 1000):
            raise InputError("the file is empty.")
        chosen = _reader_for(source, options)
        if chosen.read is None:
            raise InputError(f"Chamber writes {chosen.title} but does not read it.")
        # Wild numbers overflow on the way to the checks that refuse them.
        with np.errstate(all="ignore"):
            pattern = apply_options(chosen.read(source, options), options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    return replace(pattern, name=pattern.name or PurePath(name).stem)


def write_pattern(
    pattern: Pattern, path: Path | str, format: str | None = None, overwrite: bool = False
) -> list[Notice]:
    """Write the pattern, and return notices of whatever the format could not keep."""
    chosen = writer_for(path, format)
    assert chosen.write is not None
    with whole_file(Path(path), overwrite) as temporary:
        try:
            return list(chosen.write(pattern, temporary) or ())
        except InputError as error:
            raise InputError(f"cannot write {path}: {error}") from error


def writer_for(path: Path | str, format: str | None = None) -> Format:
    writers = [each for each in formats() if each.write]
    suffix = Path(path).suffix.lower()
    for each in writers:
        if each.name == format.lower() if format else suffix in each.extensions:
            return each
    known = ", ".join(f"{each.name} ({' '.join(each.extensions)})" for each in writers)
    asked = f"the format {format!r}" if format else f"a file called {Path(path).name!r}"
    raise InputError(f"Chamber cannot write {asked}. It writes {known}.")


def _reader_for(source: Source, options: ReadOptions) -> Format:
    by_name = {each.name: each for each in formats()}
    if options.format is None:
        for each in by_name.values():
            if each.recognise and each.recognise(source):
                return each
        refuse_known_kinds(source)
    name = options.format or _LAST_RESORT
    if name not in by_name:
        raise InputError(f"there is no format {name!r}. --format takes {', '.join(by_name)}.")
    return by_name[name]
