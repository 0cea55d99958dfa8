"""Errors as they cross the API, so that a client raises what the daemon raised."""

from pydantic import BaseModel

from chamber import errors
from chamber.errors import ChamberError

# Each kind of error comes before the kinds that it is a case of.
_KINDS: dict[str, tuple[type[ChamberError], int]] = {
    "not-found": (errors.NotFoundError, 404),
    "wrong-state": (errors.StateError, 409),
    "bad-input": (errors.InputError, 422),
    "busy": (errors.BenchBusyError, 409),
    "storage": (errors.StorageError, 507),
    "failed": (ChamberError, 500),
}
_REFUSALS = {401: "not-signed-in", 403: "forbidden", 404: "not-found"}


class Problem(BaseModel):
    """The body of every response that is not a success."""

    code: str
    """bad-input, not-found, wrong-state, busy, storage, failed, not-signed-in or forbidden."""
    message: str

    @classmethod
    def for_error(cls, error: ChamberError) -> "Problem":
        code = next(code for code, (kind, _) in _KINDS.items() if isinstance(error, kind))
        return cls(code=code, message=str(error).encode(errors="replace").decode())

    @classmethod
    def for_status(cls, http_status: int, message: str) -> "Problem":
        return cls(code=_REFUSALS.get(http_status, "bad-input"), message=message)

    def http_status(self) -> int:
        return _KINDS[self.code][1]

    def error(self) -> ChamberError:
        return _KINDS.get(self.code, _KINDS["failed"])[0](self.message)
