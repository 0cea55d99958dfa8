"""What each release stored must open, whole, in every later one."""

import math
import shutil

import pytest

from tests.service.daemons import running_daemon
from tests.store.release_database import FAR_OFF, RELEASED, SIMULATOR
from tests.workspaces import BEAM_DBI, BEAM_POINTS, workspace_with

VERSIONS = ["1.0.0"]


@pytest.fixture(params=VERSIONS)
def workspace(request, tmp_path):
    (tmp_path / "home").mkdir()
    shutil.copy(RELEASED / f"{request.param}.db", tmp_path / "home" / "chamber.db")
    with workspace_with(tmp_path / "home", simulator=SIMULATOR) as opened:
        yield opened


def assert_true_to_the_antenna(result):
    assert result.results
    for at in result.results:
        assert at.directivity_dbi == pytest.approx(BEAM_DBI, abs=1e-3)
        assert at.gain_dbi == pytest.approx(BEAM_DBI + 10 * math.log10(0.6), abs=1e-3)
        assert (at.peak_theta_deg, at.peak_phi_deg) == pytest.approx((25, 70), abs=0.01)


def test_its_runs_and_calibration_are_all_there(workspace):
    assert [(run.name, run.status, run.samples) for run in workspace.runs()] == [
        ("complete", "complete", BEAM_POINTS),
        ("interrupted", "interrupted", 60),
        ("imported", "complete", BEAM_POINTS),
        ("queued", "queued", 0),
    ]
    details = workspace.details(1)
    assert details.instruments["receiver"] == "Chamber simulated receiver"
    assert details.events[-1].kind == "complete"
    (calibration,) = workspace.calibrations()
    assert calibration.ports[1].phase_deg == pytest.approx([95, 95])


@pytest.mark.parametrize("run", [1, 3])
def test_its_results_open_and_can_be_worked_out_again(workspace, run):
    assert_true_to_the_antenna(workspace.analyze(run))
    assert_true_to_the_antenna(workspace.analyze(run, frequencies_hz=[1e9, 2e9]))


@pytest.mark.parametrize("run", [2, 4])
def test_its_unfinished_runs_can_be_finished(workspace, run):
    assert_true_to_the_antenna(workspace.resume(run))


def test_a_daemon_takes_up_its_queue_and_schedule(workspace):
    with running_daemon(workspace.home) as daemon:
        (schedule,), (job,) = daemon.client.schedules(), daemon.client.status().queue
    assert (schedule.cron, schedule.next_start) == ("0 5 * * mon", FAR_OFF)
    assert (job.run, job.window) == (4, "20:00-06:00")
