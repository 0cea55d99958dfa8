"""The two files by which clients find a workspace's daemon and prove that they may use it."""

import getpass
import logging
import os
import secrets
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

from pydantic import BaseModel, ValidationError

from chamber.errors import InputError, StorageError
from chamber.text import decode

log = logging.getLogger(__name__)

API = "/api/v1"
SIGN_IN = "/sign-in"

_ADDRESS_FILE = "daemon.json"
_TOKEN_FILE = "token"
_SHORTEST_TOKEN = 16


class Address(BaseModel):
    url: str
    instance: str
    """New at each start. Health repeats it, so whatever else takes the port is not mistaken."""
    pid: int


def sign_in_link(url: str, token: str) -> str:
    return f"{url}{SIGN_IN}?{urlencode({'token': token})}"


def read_address(home: Path) -> Address | None:
    try:
        return Address.model_validate_json((home / _ADDRESS_FILE).read_bytes())
    except (OSError, ValidationError):
        return None


def write_address(home: Path, address: Address) -> None:
    _write_privately(home / _ADDRESS_FILE, address.model_dump_json())


def remove_address(home: Path) -> None:
    with suppress(OSError):  # Windows refuses while a client reads it. A stale one does no harm.
        (home / _ADDRESS_FILE).unlink()


def read_token(home: Path) -> str:
    path = home / _TOKEN_FILE
    try:
        token = decode(path.read_bytes()).strip()
    except OSError as error:
        raise InputError(f"Cannot read the daemon's token {path}: {error.strerror}.") from None
    if len(token) < _SHORTEST_TOKEN or not all("!" <= letter <= "~" for letter in token):
        raise InputError(
            f"{path} must hold {_SHORTEST_TOKEN} or more ASCII characters with no spaces. "
            "Delete it, and the daemon makes a new token when it starts."
        )
    return token


def ensure_token(home: Path) -> str:
    """The workspace's token, made on first use and left readable by its owner only."""
    path = home / _TOKEN_FILE
    token = read_token(home) if path.exists() else secrets.token_urlsafe(32)
    _write_privately(path, token)
    return token


def _write_privately(path: Path, line: str) -> None:
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.unlink(missing_ok=True)
        draft.touch(mode=0o600, exist_ok=False)
        if sys.platform == "win32":  # where the mode does not keep other users out
            owner_only = ["/inheritance:r", "/grant:r", f"{getpass.getuser()}:F"]
            done = subprocess.run(["icacls", draft, *owner_only], capture_output=True, check=False)
            if done.returncode:
                log.warning("other users of this computer may be able to read %s", path)
        with draft.open("w", encoding="utf-8") as file:
            print(line, file=file, flush=True)
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}.") from None
