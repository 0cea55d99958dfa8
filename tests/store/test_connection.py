import sys
from contextlib import contextmanager

import pytest

from chamber import Workspace
from chamber.errors import StorageError
from tests.workspaces import beam_scan

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on a file's size")


@contextmanager
def no_file_can_grow():
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_runs_can_be_read_where_nothing_can_be_written(tmp_path):
    home = tmp_path / "a?b #1%20"
    with Workspace(home) as workspace:
        result = workspace.run(beam_scan(step=90))
    with no_file_can_grow():
        workspace = Workspace(home)
        read = workspace.analyze(1)
        with pytest.raises(StorageError, match="read-only, or its disk is full"):
            workspace.run(beam_scan(step=90))
    assert read == result
    assert workspace.run(beam_scan(step=90)).run == 2


def test_commits_that_wait_in_the_log_are_never_overlooked(tmp_path):
    with Workspace(tmp_path / "live") as workspace:
        workspace.run(beam_scan(step=90))
        for name in ("chamber.db", "chamber.db-wal"):
            (tmp_path / name).write_bytes((workspace.home / name).read_bytes())
    with no_file_can_grow(), pytest.raises(StorageError):
        Workspace(tmp_path)
    assert len(Workspace(tmp_path).runs()) == 1
