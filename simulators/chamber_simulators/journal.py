"""A record of what the simulated instruments were told, for tests in other processes to read."""

import json
from pathlib import Path

from chamber.drivers import Clock, InstrumentError


class Journal:
    def __init__(self, path: Path | None, clock: Clock) -> None:
        self._path = path
        self._clock = clock

    def write(self, event: str, **details: object) -> None:
        if self._path is None:
            return
        line = json.dumps({"event": event, "time_s": self._clock.now(), **details})
        try:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(line + "\n")
        except OSError as error:
            raise InstrumentError(
                f"The simulator cannot write its journal {self._path}: {error.strerror}."
            ) from None
