import shutil

import numpy as np
import pytest

from chamber import InputError, Workspace, read_pattern, write_pattern
from tests.workspaces import BEAM_DBI, beam_scan, workspace_with


def test_the_home_is_the_argument_or_else_the_environments(tmp_path, monkeypatch):
    monkeypatch.setenv("CHAMBER_HOME", str(tmp_path / "from environment"))
    assert Workspace().home == tmp_path / "from environment"
    assert Workspace(tmp_path / "a" / "50% ü?").home.is_dir()
    monkeypatch.chdir(tmp_path)
    assert Workspace("~no-such-user").home == tmp_path / "~no-such-user"
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="it is a file"):
        Workspace(tmp_path / "file")


def test_a_backup_taken_during_a_scan_opens_and_resumes(tmp_path):
    workspace = Workspace(tmp_path / "live")

    def back_up(progress):
        if progress.samples == 40:
            workspace.backup(tmp_path / "backup.db")

    workspace.run(beam_scan(), on_progress=back_up)
    (tmp_path / "restored").mkdir()
    shutil.copy(tmp_path / "backup.db", tmp_path / "restored" / "chamber.db")
    restored = Workspace(tmp_path / "restored")
    assert [(run.status, run.samples) for run in restored.runs()] == [("interrupted", 40)]
    assert restored.resume(1).results[0].directivity_dbi == pytest.approx(BEAM_DBI, abs=1e-3)


def test_a_backup_never_replaces_a_file_unasked_nor_the_database_itself(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.backup(tmp_path / "copy.db")
    with pytest.raises(InputError, match="already exists"):
        workspace.backup(tmp_path / "copy.db")
    with pytest.raises(InputError, match="workspace itself"):
        workspace.backup(tmp_path / "chamber.db", overwrite=True)


def test_a_run_can_be_analysed_while_it_is_measured(tmp_path):
    seen = []

    def look(progress):
        if progress.samples == 100:
            seen.append(Workspace(tmp_path).analyze(1))

    Workspace(tmp_path).run(beam_scan(), on_progress=look)
    assert [(one.status, one.samples, one.provisional) for one in seen] == [("running", 100, True)]


def test_runs_are_searched_as_plain_text_in_any_case(tmp_path):
    workspace = Workspace(tmp_path)
    for name in ("Hörn 50%", "patch'; DROP TABLE runs"):
        workspace.run({**beam_scan(step=90), "name": name, "notes": "Radome on"})
    searches = {"HÖRN": [1], "%": [1], "';": [2], "radome": [1, 2], "_": []}
    assert {text: [one.run for one in workspace.runs(search=text)] for text in searches} == searches


def test_an_imported_pattern_is_kept_whole(tmp_path):
    site = {"distance": 3, "probe_gain_dbi": 10}
    workspace = workspace_with(tmp_path, range=site, simulator={"reflection": 0.5})
    measured = workspace.run(beam_scan(["1 GHz", "2 GHz"]))
    write_pattern(workspace.pattern(1), tmp_path / "beam.nc")
    run = workspace.import_pattern(read_pattern(tmp_path / "beam.nc"), "copy")
    np.testing.assert_array_equal(workspace.pattern(run).values, workspace.pattern(1).values)
    result = workspace.analyze(run)
    assert (result.name, result.samples) == ("copy", measured.samples)
    assert result.results[1].gain_dbi == pytest.approx(BEAM_DBI, abs=1e-3)
    with pytest.raises(InputError, match="imported"):
        workspace.resume(run)
