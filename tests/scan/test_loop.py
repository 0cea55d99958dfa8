import sqlite3
from contextlib import closing

import numpy as np
import pytest

from chamber import AnalysisOptions, InputError, Workspace, analyze
from chamber.drivers import hookimpl
from chamber.plugins import installed_plugins
from chamber.store.samples import Sample, SweepLayout
from tests.sphere.antennas import DICH_DBI, FREQUENCY_HZ, random_dipoles
from tests.workspaces import (
    BEAM_DBI,
    BEAM_POINTS,
    beam_scan,
    codes,
    journal,
    run_until,
    workspace_with,
    write_dipoles,
)


def scan_of(radius, **plan):
    return {"frequencies": [FREQUENCY_HZ], "antenna": {"radius": radius}, "plan": plan}


@pytest.mark.parametrize(
    ("seed", "grid", "phase"),
    [
        (1, "equi-angle", True),
        (2, "equi-angle", False),
        (3, "equi-area", True),
        (4, "equi-area", False),
        (5, "compact", True),
    ],
)
def test_random_dipoles_give_their_closed_form_directivity(tmp_path, seed, grid, phase):
    dipoles = random_dipoles(seed, radius=0.6)
    file = write_dipoles(tmp_path / "antenna.csv", dipoles)
    workspace = workspace_with(
        tmp_path, simulator={"antenna": "dipoles", "file": file, "phase": phase}
    )
    result = workspace.run(scan_of(0.6, grid=grid))
    assert result.results[0].directivity_dbi == pytest.approx(dipoles.directivity_dbi, abs=1e-3)
    assert not result.warnings


@pytest.mark.parametrize(
    ("grid", "phase", "theta"), [("equi-angle", True, 37.3), ("equi-area", False, 2.6)]
)
def test_dichs_array_off_axis_and_beside_a_pole(tmp_path, grid, phase, theta):
    turn = {"theta": theta, "phi": 21.7, "spin": 11}
    simulator = {"antenna": "dich-array", "turn": turn, "phase": phase, "instant_mount": True}
    (at,) = workspace_with(tmp_path, simulator=simulator).run(scan_of(5, grid=grid)).results
    assert at.directivity_dbi == pytest.approx(DICH_DBI, abs=1e-3)
    assert (at.peak_theta_deg, at.peak_phi_deg) == pytest.approx((theta, 21.7), abs=0.05)


def test_the_peak_search_is_stored_resumable_and_kept_out_of_the_quadrature(tmp_path):
    turn = {"theta": 37.3, "phi": 21.7}
    simulator = {"antenna": "dich-array", "turn": turn, "phase": False, "instant_mount": True}
    workspace = workspace_with(tmp_path, simulator=simulator)
    assert run_until(workspace, scan_of(5, grid="compact"), 2548 + 4).samples == 2548 + 4
    result = workspace.resume(1)
    assert 2548 + 4 < result.samples == result.planned <= 2800
    assert result.results[0].peak_method == "search"
    assert result.results[0].directivity_dbi == pytest.approx(DICH_DBI, abs=0.01)
    pattern = workspace.pattern(1)
    assert (pattern.grid.size, len(pattern.extra.theta)) == (2548, result.samples - 2548)


def test_the_patchs_estimate_at_half_the_samples_is_near_the_last(tmp_path):
    workspace = workspace_with(tmp_path, simulator={"antenna": "patch"})
    seen = []
    scan = {"frequencies": ["10 GHz"], "antenna": {"radius": "1 cm"}}
    result = workspace.run(scan, on_progress=lambda progress: seen.append(progress.estimate))
    estimates = [estimate for estimate in seen if estimate]
    half = [estimate for estimate in estimates if estimate.samples <= result.samples / 2][-1]
    final = result.results[0].directivity_dbi
    assert half.results[0].directivity_dbi == pytest.approx(final, abs=0.2)
    assert half.provisional
    assert 0.3 < half.coverage < 0.7
    assert len(estimates) >= workspace.pattern(1).grid.rings
    assert not result.provisional
    assert result == workspace.analyze(1)
    assert result.results == analyze(workspace.pattern(1)).results


@pytest.mark.parametrize("polarisation", ["dual-port", "rotating", "two-pass"])
def test_gain_is_estimated_online_with_every_kind_of_probe(tmp_path, polarisation):
    workspace = workspace_with(
        tmp_path,
        probe={"polarisation": polarisation},
        range={"distance": 3, "probe_gain_dbi": 10},
        simulator={"efficiency": 0.5, "turn": {"spin": 30}},
    )
    seen = []
    result = workspace.run(beam_scan(), on_progress=seen.append)
    for outcome in (seen[-1].estimate, result):
        assert outcome.results[0].directivity_dbi == pytest.approx(BEAM_DBI, abs=1e-3)
        assert outcome.results[0].gain_dbi == pytest.approx(BEAM_DBI - 3.0103, abs=1e-3)
    assert [progress.samples for progress in seen] == list(range(1, result.planned + 1))
    assert seen[0].remaining_s > seen[-1].remaining_s == 0


def test_each_sample_is_committed_before_the_next_move(tmp_path):
    workspace = workspace_with(tmp_path, simulator={"journal": "journal"})
    seen = []

    def look(_progress):
        with closing(sqlite3.connect(tmp_path / "chamber.db")) as other:
            (stored,) = other.execute("SELECT count(*) FROM samples").fetchone()
        seen.append((stored, len(journal(tmp_path, "sweep")), journal(tmp_path)[-1]["event"]))

    workspace.run(beam_scan(step=90), on_progress=look)
    assert seen == [(count, count, "sweep") for count in range(1, 7)]
    assert journal(tmp_path)[-1]["event"] == "source-off"


def test_a_run_records_how_it_was_measured(tmp_path):
    workspace = Workspace(tmp_path)
    planned = workspace.plan(beam_scan())
    workspace.run(beam_scan())
    details = workspace.details(1)
    assert details.simulated
    assert details.samples == details.planned == len(planned.points) == BEAM_POINTS
    assert details.scan["plan"]["step"] == 20
    assert details.bench["mount"]["kind"] == "roll-over-azimuth"
    assert details.instruments["receiver"] == "Chamber simulated receiver"
    assert details.software_version
    assert details.chamber_time_s == pytest.approx(planned.duration_s, rel=0.05)


def test_a_coarse_step_is_marked_in_the_result(tmp_path):
    workspace = workspace_with(tmp_path, simulator={"antenna": "horn"})
    assert "undersampled" in codes(workspace.run(scan_of(2, step=30)))


def test_drift_is_tracked_and_enters_the_uncertainty(tmp_path):
    scan = beam_scan(drift_check="30 s")
    simulator = {"antenna": "short-dipole", "drift_db_per_hour": 6}
    workspace = workspace_with(tmp_path, simulator=simulator)
    result = workspace.run(scan)
    hours = workspace.details(1).chamber_time_s / 3600
    assert result.results[0].directivity_budget.drift_db == pytest.approx(6 * hours, rel=0.2)
    assert "drift" in codes(result)
    at = result.results[0]
    assert abs(at.directivity_dbi - 10 * np.log10(1.5)) < at.directivity_uncertainty_db
    assert result.samples == BEAM_POINTS
    assert "drift" not in codes(workspace_with(tmp_path).run(scan))


def test_many_frequencies_read_in_blocks_give_the_same_result(tmp_path, monkeypatch):
    workspace = workspace_with(tmp_path, simulator={"design_frequency": "1 GHz", "antenna": "horn"})
    whole = workspace.run(beam_scan(frequencies=np.linspace(1e8, 2e8, 7).tolist()))
    monkeypatch.setattr("chamber.scan.readout.pattern_reader._BLOCK_BYTES", 3 * BEAM_POINTS * 32)
    assert workspace.analyze(1, frequencies_hz=np.linspace(1e8, 2e8, 7)).results == whole.results
    some = workspace.analyze(1, AnalysisOptions(), frequencies_hz=[2e8, 1.01e8]).results
    assert some == [whole.results[0], whole.results[-1]]
    assert whole.results[0].directivity_dbi != whole.results[-1].directivity_dbi


def test_a_route_past_the_limits_is_refused_before_anything_moves(tmp_path):
    limits = {"azimuth": {"min": -60, "max": 60}}
    workspace = workspace_with(tmp_path, mount=limits, simulator={"journal": "journal"})
    with pytest.raises(InputError, match="beyond the mount's limits"):
        workspace.run(beam_scan())
    assert (journal(tmp_path), workspace.runs()) == ([], [])


def test_listeners_hear_of_the_run_and_one_that_fails_does_no_harm(tmp_path):
    heard = []

    class Listener:
        @hookimpl
        def chamber_run_started(self, run):
            heard.append(("started", run.run))
            raise RuntimeError("a broken listener")

        @hookimpl
        def chamber_run_finished(self, run, result):
            heard.append((result.status, run.run))

    installed_plugins().register(Listener(), "listener")
    try:
        result = Workspace(tmp_path).run(beam_scan(step=90), on_progress=lambda _progress: 1 / 0)
    finally:
        installed_plugins().unregister("listener")
    assert result.status == "complete"
    assert heard == [("started", 1), ("complete", 1)]


def test_the_peak_search_goes_on_past_directions_beyond_the_cap(tmp_path):
    # The beam is inside the cap's edge, so that some of the search's squares reach over it.
    simulator = {"antenna": "horn", "phase": False, "turn": {"theta": 88, "phi": 33}}
    site = {"distance": 30, "probe_gain_dbi": 10}
    workspace = workspace_with(tmp_path, simulator=simulator, range=site)
    scan = {"frequencies": [1e9], "antenna": {"radius": 0.6}}
    (at,) = workspace.run(scan | {"plan": {"grid": "compact", "theta_max": 90}}).results
    assert np.isnan(workspace.pattern(1).extra.power).any()
    assert at.peak_method == "search"
    assert abs(at.realized_gain_dbi - 10 * np.log10(80.97)) < at.gain_budget.sampling_db + 1e-3


def test_a_stopped_run_gives_its_last_estimate_and_says_that_it_is_incomplete(tmp_path):
    workspace = workspace_with(tmp_path)
    stopped = run_until(workspace, beam_scan(), 120)
    assert (stopped.status, stopped.samples, stopped.provisional) == ("interrupted", 120, True)
    assert stopped.results[0].directivity_dbi == pytest.approx(BEAM_DBI, abs=0.2)
    for labelled in (stopped, workspace.analyze(1), workspace.pattern(1)):
        assert "incomplete" in codes(labelled)
    assert "incomplete" not in codes(workspace.resume(1))


def test_half_a_direction_measured_twice_is_not_taken_for_a_whole_one(tmp_path):
    workspace = workspace_with(tmp_path, probe={"polarisation": "rotating"})
    workspace.run(beam_scan(step=90))
    with workspace.store.samples.writer(1, SweepLayout(1, 1, True)) as commit:

        def measured(number, basis_deg, field):
            commit(Sample("peak", number, 10, 20, basis_deg, {}, {}, 0, np.array([[field]])))
            return workspace.pattern(1).extra

        assert measured(0, 0, 3) is None
        assert measured(1, 180, 3) is None
        assert measured(2, 270, 4).power.tolist() == [[25]]


@pytest.mark.parametrize("polarisation", ["dual-port", "two-pass"])
def test_a_plan_predicts_the_time_of_a_short_cut(tmp_path, polarisation):
    bench = {"mount": {"kind": "turntable"}, "probe": {"polarisation": polarisation}}
    workspace, scan = workspace_with(tmp_path, **bench), beam_scan(step=5)
    taken_s = workspace.details(workspace.run(scan).run).chamber_time_s
    assert workspace.plan(scan).duration_s == pytest.approx(taken_s, rel=0.05)
