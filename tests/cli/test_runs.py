import shutil

import pytest

from chamber import Workspace
from tests.workspaces import beam_scan


def test_a_backup_goes_into_the_workspace_unless_told_otherwise(command, tmp_path):
    Workspace(tmp_path).run(beam_scan(step=90))
    assert command("backup").status == 0
    (backup,) = (tmp_path / "backups").iterdir()
    (tmp_path / "elsewhere").mkdir()
    shutil.copy(backup, tmp_path / "elsewhere" / "chamber.db")
    assert command("runs", "--json", "--home", "elsewhere").json == command("runs", "--json").json


def test_home_may_come_before_the_command(command, tmp_path):
    Workspace(tmp_path / "other").run(beam_scan(step=90))
    assert command("runs", "--json").json == []
    assert len(command("--home", "other", "runs", "--json").json) == 1


@pytest.mark.parametrize("name", ["chamber.toml", "chamber.db-wal", "x" * 300, "no/folder.db"])
def test_a_backup_is_refused_where_it_cannot_or_must_not_go(command, name):
    assert command("backup", name, "--overwrite").status == 2
