"""Connections to the SQLite file, and its errors in plain words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError

from chamber.errors import StorageError

BUSY_TIMEOUT_S = 30


def durable_engine(path: Path) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        connect_args={"timeout": BUSY_TIMEOUT_S},
        max_overflow=-1,  # However many are reading, the scan never waits for a connection.
    )

    @event.listens_for(engine, "connect")
    def _configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


@contextmanager
def explaining_errors(path: object) -> Iterator[None]:
    try:
        yield
    except (DBAPIError, sqlite3.Error, OSError) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        raise StorageError(f"Cannot use {path}: {cause}.") from error


@contextmanager
def transaction(engine: Engine) -> Iterator[Connection]:
    with explaining_errors(engine.url.database), engine.begin() as connection:
        yield connection


def copy_database(source: Path, target: Path) -> None:
    """A consistent copy, during a scan too. Copying the file would miss what is in its log."""
    with (
        explaining_errors(target),
        closing(sqlite3.connect(source, timeout=BUSY_TIMEOUT_S)) as original,
        closing(sqlite3.connect(target)) as copy,
    ):
        original.backup(copy)
