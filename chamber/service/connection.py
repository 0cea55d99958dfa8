"""HTTP to a daemon. It imports little, so that `chamber stop` is quick."""

import json
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import httpx
from pydantic import ValidationError
from pydantic_core import to_jsonable_python

from chamber.errors import ChamberError, InputError
from chamber.home import find_home
from chamber.service.address import API, read_address, read_token
from chamber.service.problem import Problem

_HEALTH_WAIT_S = 10.0
# Analysing or exporting the largest runs takes minutes.
_TIMEOUT = httpx.Timeout(900.0, connect=10.0)
_GONE = (
    "The daemon has ended or stopped answering. `chamber runs` shows what is stored, "
    "and `chamber resume` finishes an interrupted run."
)


class NoDaemonError(ChamberError):
    """No daemon is serving the workspace, or it has gone away."""


class Connection:
    def __init__(self, url: str, token: str, home: Path | None = None) -> None:
        self._home = home
        self._open(url, token)

    @classmethod
    def to_workspace(cls, home: Path | str | None) -> "Connection":
        folder = find_home(home)
        return cls(*_locate(folder), folder)

    def _open(self, url: str, token: str) -> None:
        self.url, self.token = url.rstrip("/"), token.strip()
        if not re.fullmatch(r"https?://[\w.:\[\]/-]+", self.url):
            raise InputError(f"{url!r} is not a daemon's url, such as http://127.0.0.1:8642.")
        if not re.fullmatch("[!-~]+", self.token):
            raise InputError("That is not a token. Give what the workspace's file `token` holds.")
        self._http = _http_client(self.url)
        self._http.headers["authorization"] = f"Bearer {self.token}"
        self._http.headers["content-type"] = "application/json"

    def close(self) -> None:
        self._http.close()

    def call(self, method: str, path: str, body: object = None, **query: Any) -> Any:
        """The JSON of the answer. Query parameters that are None are left out."""
        with self.stream(method, path, body, **query) as response:
            return response.json() if response.read() else None

    @contextmanager
    def stream(
        self, method: str, path: str, body: object = None, **query: Any
    ) -> Iterator[httpx.Response]:
        given = {name: value for name, value in query.items() if value is not None}
        content = None if body is None else json.dumps(to_jsonable_python(body))
        try:
            with closing(self._send(method, path, content=content, params=given)) as response:
                if not response.is_success:
                    raise _error_in(response)
                yield response
        except httpx.ConnectError as error:
            raise NoDaemonError(f"No daemon answers at {self.url}: {error}") from None
        except httpx.TransportError:
            raise NoDaemonError(_GONE) from None

    def _send(self, method: str, path: str, **parts: Any) -> httpx.Response:
        try:
            return self._http.send(self._http.build_request(method, path, **parts), stream=True)
        except httpx.ConnectError:
            if self._home is None:
                raise
        # Nothing was sent, and the workspace's daemon may be back at another port.
        found = _locate(self._home)
        self.close()
        self._open(*found)
        return self._http.send(self._http.build_request(method, path, **parts), stream=True)

    def events(self) -> Iterator[tuple[str, bytes]]:
        """The name and the JSON of each server-sent event, until the daemon ends."""
        with self.stream("GET", "/events") as response:
            unread = b""
            # Not iter_lines, which also splits at the Unicode line breaks that a name may hold.
            for chunk in response.iter_bytes():
                *events, unread = (unread + chunk).split(b"\n\n")
                for event in events:
                    name, _, data = event.removeprefix(b"event: ").partition(b"\ndata: ")
                    yield name.decode(), data
        raise NoDaemonError(_GONE)


def _locate(home: Path) -> tuple[str, str]:
    """The url and the token."""
    address = read_address(home)
    if address is None or _instance_at(address.url) != address.instance:
        raise NoDaemonError(f"No daemon is serving {home}. Start one with: chamber serve")
    return address.url, read_token(home)


def _http_client(url: str) -> httpx.Client:
    # A proxy named in the environment would be sent the token. Certificates are slow to load.
    return httpx.Client(
        base_url=url + API, timeout=_TIMEOUT, trust_env=False, verify=url.startswith("https:")
    )


def _instance_at(url: str) -> object:
    """Asked without the token, since another program may have taken a dead daemon's port."""
    try:
        with _http_client(url) as http:
            return http.get("/health", timeout=_HEALTH_WAIT_S).json()["instance"]
    except (httpx.HTTPError, httpx.InvalidURL, ValueError, LookupError, TypeError):
        return None


def _error_in(response: httpx.Response) -> ChamberError:
    try:
        return Problem.model_validate_json(response.read()).error()
    except ValidationError:
        return ChamberError(f"{response.url} answered {response.status_code}, but not as Chamber.")
