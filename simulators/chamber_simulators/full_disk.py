"""Makes SQLite itself report a full disk, by forbidding the workspace's database to grow."""

import contextlib
import sqlite3
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sqlalchemy import Connection

_DATABASE = "chamber.db"


class FullDisk:
    def __init__(self) -> None:
        self._full = False
        self._former_limits: dict[Any, int] = {}

    def fill(self) -> None:
        from sqlalchemy import Engine, event

        if not self._full:
            self._full = True
            event.listen(Engine, "before_cursor_execute", self._cap)

    def free(self) -> None:
        if not self._full:
            return
        from sqlalchemy import Engine, event

        self._full = False
        event.remove(Engine, "before_cursor_execute", self._cap)
        while self._former_limits:
            connection, pages = self._former_limits.popitem()
            with contextlib.suppress(sqlite3.ProgrammingError):
                connection.execute(f"PRAGMA max_page_count = {pages}").close()

    def _cap(self, connection: "Connection", cursor: Any, *_: object) -> None:
        ours = Path(connection.engine.url.database or "").name == _DATABASE
        if ours and self._full and cursor.connection not in self._former_limits:
            pages = cursor.execute("PRAGMA max_page_count").fetchall()[0][0]
            self._former_limits[cursor.connection] = pages
            # SQLite raises a limit that is too low to the file's present size.
            cursor.execute("PRAGMA max_page_count = 1").fetchall()
