"""HTTP to a daemon. It imports little, so that `chamber stop` is quick."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx
from pydantic import ValidationError
from pydantic_core import to_jsonable_python

from chamber.errors import ChamberError
from chamber.home import find_home
from chamber.service.address import API, read_address, read_token
from chamber.service.problem import Problem

_HEALTH_WAIT_S = 10.0
# Analysing or exporting the largest runs takes minutes.
_TIMEOUT = httpx.Timeout(900.0, connect=10.0)


class NoDaemonError(ChamberError):
    """No daemon is serving the workspace, or it has gone away."""


class Connection:
    def __init__(self, url: str, token: str) -> None:
        self.url, self.token = url.rstrip("/"), token
        self._http = _http_client(self.url)
        self._http.headers["authorization"] = f"Bearer {token.strip()}"
        self._http.headers["content-type"] = "application/json"

    @classmethod
    def to_workspace(cls, home: Path | str | None) -> "Connection":
        folder = find_home(home)
        address = read_address(folder)
        if address is None or _instance_at(address.url) != address.instance:
            raise NoDaemonError(f"No daemon is serving {folder}. Start one with: chamber serve")
        return cls(address.url, read_token(folder))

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
            with self._http.stream(method, path, content=content, params=given) as response:
                if not response.is_success:
                    raise _error_in(response)
                yield response
        except httpx.TransportError as error:
            raise NoDaemonError(f"The daemon at {self.url} is not answering: {error}") from None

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
        raise NoDaemonError("The daemon has ended. `chamber runs` shows what is stored.")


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
