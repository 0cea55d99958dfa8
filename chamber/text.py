"""The one place where a user's bytes become text."""

import codecs
from pathlib import Path

from chamber.errors import InputError

MAX_FILE_BYTES = 1_000_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


# Byte by byte, so that one stray byte does not garble the rest of a UTF-8 file.
_AS_WINDOWS_1252 = "chamber-windows-1252"
codecs.register_error(_AS_WINDOWS_1252, _as_windows_1252)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not an ordinary file.")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is over {MAX_FILE_BYTES / 1e9:g} GB, the most that is read.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}.") from error


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def decode(data: bytes) -> str:
    """Text with LF line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    encoding = _marked_encoding(data)
    if encoding:
        text = data.decode(encoding, errors="replace")
    else:
        text = data.decode("utf-8", errors=_AS_WINDOWS_1252)
    # DOS programs end a file with Ctrl-Z, and some tools add a second byte-order mark.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    # Text copied from a web page or a PDF has no-break spaces.
    return text.replace("\xa0", " ").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows as a zero in every other byte.
    start = data[:400]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    if start[0::2].count(0) > len(start) / 4:
        return "utf-16-be"
    return None
