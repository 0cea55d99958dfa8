import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from chamber import Workspace
from chamber.errors import StorageError
from chamber.store.schema import MIGRATIONS, REVISION, bring_up_to_date
from chamber.store.tables import metadata
from tests.workspaces import beam_scan

NEXT_MIGRATION = f"""
import sqlalchemy as sa
from alembic import op

revision, down_revision = "next", "{REVISION}"

def upgrade():
    with op.batch_alter_table("runs", recreate="always") as runs:
        runs.add_column(sa.Column("operator", sa.Text))
"""


def dump(path):
    with closing(sqlite3.connect(path)) as database:
        return list(database.iterdump())


def execute(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


@pytest.fixture
def database(tmp_path):
    with Workspace(tmp_path / "home") as workspace:
        workspace.run(beam_scan(step=90))
    return tmp_path / "home" / "chamber.db"


def migrations_with(folder, source):
    shutil.copytree(MIGRATIONS, folder)
    (folder / "versions" / "next.py").write_text(source, encoding="utf-8")
    return folder


def test_the_tables_and_the_migrations_agree(tmp_path):
    assert ScriptDirectory(str(MIGRATIONS)).get_heads() == [REVISION]
    with Workspace(tmp_path).store.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_commits_are_durable(tmp_path):
    with Workspace(tmp_path).store.transaction() as connection:
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2  # FULL


def test_an_upgrade_makes_a_backup_first_and_keeps_the_samples(database, tmp_path):
    before, samples = dump(database), execute(database, "SELECT * FROM samples")
    bring_up_to_date(database, migrations_with(tmp_path / "new", NEXT_MIGRATION), "next")
    (backup,) = database.parent.glob(f"chamber-format-{REVISION}-*.db")
    assert dump(backup) == before
    assert execute(database, "SELECT name, operator FROM runs") == [("beam", None)]
    assert execute(database, "SELECT * FROM samples") == samples


def test_a_failed_migration_leaves_the_data_as_it_was(database, tmp_path):
    before = dump(database)
    failing = NEXT_MIGRATION + '    op.drop_table("samples")\n    raise RuntimeError("half way")\n'
    with pytest.raises(StorageError, match="as it was: half way"):
        bring_up_to_date(database, migrations_with(tmp_path / "new", failing), "next")
    assert dump(database) == before


def test_a_newer_database_is_refused_untouched(database):
    execute(database, "UPDATE alembic_version SET version_num = '9999'")
    before = database.read_bytes()
    with pytest.raises(StorageError, match="newer Chamber"):
        Workspace(database.parent)
    assert database.read_bytes() == before


@pytest.mark.parametrize("kind", ["another program's", "not a database"])
def test_some_other_file_is_refused_untouched(tmp_path, kind):
    path = tmp_path / "chamber.db"
    if kind == "not a database":
        path.write_bytes(b"minutes of the meeting\n" * 100)
    else:
        execute(path, "CREATE TABLE recipes (name)")
    before = path.read_bytes()
    with pytest.raises(StorageError, match=r"not a (Chamber )?database"):
        Workspace(tmp_path)
    assert path.read_bytes() == before
