"""Connections to the SQLite file, and its errors in plain words."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError
from sqlalchemy.pool import ConnectionPoolEntry

from chamber.errors import StorageError

BUSY_TIMEOUT_S = 30
_CANNOT_WRITE = {
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_READONLY,
}


class _ReadOnlyConnection(sqlite3.Connection):
    """Reads the file as it stands, and would not notice a later change."""


def connect(path: Path) -> sqlite3.Connection:
    """SQLite makes files beside a database even to read it, which a read-only folder or a full
    disk forbids. If no commit waits in its log, the database can still be read without them."""
    connection = sqlite3.connect(path, timeout=BUSY_TIMEOUT_S, check_same_thread=False)
    try:
        connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        connection.close()
        log = path.with_name(f"{path.name}-wal")
        if error.sqlite_errorcode & 0xFF not in _CANNOT_WRITE or (
            log.exists() and log.stat().st_size
        ):
            raise
        uri = f"file:{quote(os.fsencode(path), safe='')}?immutable=1"
        return sqlite3.connect(uri, uri=True, check_same_thread=False, factory=_ReadOnlyConnection)
    return connection


def durable_engine(path: Path) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        creator=lambda: connect(path),
        max_overflow=-1,  # However many are reading, the scan never waits for a connection.
    )

    @event.listens_for(engine, "connect")
    def _configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")

    @event.listens_for(engine, "checkin")
    def _never_reuse_read_only(connection: object, record: ConnectionPoolEntry) -> None:
        if isinstance(connection, _ReadOnlyConnection):
            record.invalidate()

    return engine


@contextmanager
def explaining_errors(path: object) -> Iterator[None]:
    try:
        yield
    except (DBAPIError, sqlite3.Error, OSError) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        why = cause.strerror if isinstance(cause, OSError) else None
        if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_READONLY:
            why = "it is read-only, or its disk is full"
        raise StorageError(f"Cannot use {path}: {why or cause}.") from error


@contextmanager
def transaction(engine: Engine) -> Iterator[Connection]:
    with explaining_errors(engine.url.database), engine.begin() as connection:
        yield connection


def copy_database(source: Path, target: Path) -> None:
    """A consistent copy, during a scan too. Copying the file would miss what is in its log."""
    with closing(connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)
