"""Creates or upgrades the database when it is opened."""

from contextlib import closing
from datetime import datetime
from importlib.resources import files
from pathlib import Path

from filelock import FileLock
from sqlalchemy import URL, NullPool, create_engine

from chamber.errors import StorageError
from chamber.store.connection import BUSY_TIMEOUT_S, connect, copy_database, explaining_errors

# The newest migration, named here so that an up-to-date database opens without loading Alembic.
REVISION = "0001"
MIGRATIONS = Path(str(files("chamber_migrations")))


def bring_up_to_date(path: Path, migrations: Path = MIGRATIONS, revision: str = REVISION) -> None:
    with explaining_errors(path):
        if _revision_of(path) == revision:
            return
        with FileLock(path.with_name("upgrade.lock"), timeout=600):
            found = _revision_of(path)
            if found != revision:
                _upgrade(path, found, migrations)


def _revision_of(path: Path) -> str | None:
    """None for a database with nothing in it yet."""
    if not path.exists():
        return None
    with closing(connect(path)) as database:
        names = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if not names:
            return None
        if "alembic_version" in names:
            for (revision,) in database.execute("SELECT version_num FROM alembic_version"):
                return str(revision)
    raise StorageError(f"{path} is not a Chamber database. It has not been changed.")


def _upgrade(path: Path, found: str | None, migrations: Path) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(migrations).replace("%", "%%"))
    if found is not None:
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        if found not in known:
            raise StorageError(
                f"{path} was written by a newer Chamber (format {found}). "
                "It has not been changed. Upgrade Chamber to open it."
            )
        stamp = datetime.now().strftime("%Y%m%d-%H%M%S")
        copy_database(path, path.with_name(f"{path.stem}-format-{found}-{stamp}.db"))

    # Python's sqlite3 would commit each DDL statement; our own BEGIN makes it all or nothing.
    # Foreign keys stay off, because rebuilding a table with them on deletes its children.
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        poolclass=NullPool,
        connect_args={"isolation_level": None, "timeout": BUSY_TIMEOUT_S},
    )
    with engine.connect() as connection:
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        config.attributes["connection"] = connection
        try:
            command.upgrade(config, "head")
        except Exception as error:
            connection.rollback()
            raise StorageError(
                f"Upgrading {path} failed, and its data is as it was: {error}"
            ) from error
        connection.commit()
