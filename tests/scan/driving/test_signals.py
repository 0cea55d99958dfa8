import signal
import subprocess
import sys

import pytest

from chamber import Workspace
from chamber.scan.driving.signals import uninterrupted
from tests.service.daemons import until
from tests.workspaces import BEAM_DBI, journal, write_bench, write_scan


def start_run(home):
    command = [sys.executable, "-m", "chamber", "run", write_scan(home), "--home", home]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_halts_the_axes_mid_move_and_switches_the_source_off(tmp_path, name):
    slow = {"speed": 0.5}
    simulator = {"speedup": 1, "journal": "journal"}
    write_bench(tmp_path, simulator=simulator, mount={"azimuth": slow, "roll": slow})
    with start_run(tmp_path) as process:
        until(lambda: any(any(move["targets"].values()) for move in journal(tmp_path, "move")))
        assert Workspace(tmp_path).details(1).status == "running"
        process.send_signal(getattr(signal, name))
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 128 + getattr(signal, name)
    assert "Traceback" not in errors
    halt, source = journal(tmp_path)[-2:]
    assert (halt["event"], halt["was_moving"], source["event"]) == ("halt", True, "source-off")
    assert Workspace(tmp_path).details(1).status == "interrupted"


def test_a_killed_run_reads_as_interrupted_and_leaves_no_lock(tmp_path):
    write_bench(tmp_path, simulator={"speedup": 20, "journal": "journal"})
    with start_run(tmp_path) as process:
        until(lambda: len(journal(tmp_path, "sweep")) > 5)
        process.kill()
    workspace = Workspace(tmp_path)
    (run,) = workspace.runs()
    assert run.status == "interrupted"
    assert len(journal(tmp_path, "sweep")) - run.samples in (0, 1)
    write_bench(tmp_path)
    assert workspace.resume(1).results[0].directivity_dbi == pytest.approx(BEAM_DBI, abs=1e-3)


def test_the_handler_of_a_program_that_embeds_python_is_left_alone(monkeypatch):
    before, getsignal = signal.getsignal(signal.SIGINT), signal.getsignal
    monkeypatch.setattr(signal, "getsignal", lambda _: None)
    with uninterrupted():
        assert getsignal(signal.SIGINT) is before
