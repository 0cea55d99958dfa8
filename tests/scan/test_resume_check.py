import numpy as np
import pytest

from chamber import InputError, ResumeRefusedError
from tests.workspaces import (
    BEAM_DBI,
    BEAM_POINTS,
    beam_scan,
    codes,
    journal,
    run_until,
    workspace_with,
    write_bench,
)

TILTED = {"turn": {"theta": 25, "phi": 70}}


@pytest.mark.parametrize("polarisation", ["dual-port", "rotating", "two-pass"])
@pytest.mark.parametrize(("action", "status"), [("stop", "interrupted"), ("pause", "paused")])
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, polarisation, action, status):
    bench = {"probe": {"polarisation": polarisation}, "simulator": TILTED}
    unbroken, broken = (workspace_with(tmp_path / name, **bench) for name in "ab")
    whole = unbroken.run(beam_scan())
    partial = run_until(broken, beam_scan(), whole.samples * 2 // 3, action)
    assert (partial.status, partial.samples) == (status, whole.samples * 2 // 3)
    assert partial.provisional
    seen = []
    assert broken.resume(1, on_progress=seen.append).samples == whole.samples
    assert len(seen) == whole.samples - partial.samples
    assert seen[-1].estimate.coverage == 1
    np.testing.assert_allclose(broken.pattern(1).values, unbroken.pattern(1).values, atol=1e-12)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"simulator": {"turn": {"theta": 30, "phi": 70}}}, "has moved"),
        ({"simulator": {**TILTED, "faults": {"zero_shift": {"azimuth": 3}}}}, "has moved"),
        ({"simulator": {**TILTED, "faults": {"zero_shift": {"roll": 8}}}}, "has moved"),
        ({"simulator": {**TILTED, "shift": [0, 0, 0.05]}}, "another phase"),
        ({"simulator": {**TILTED, "cable_loss_db": 1}}, "by 0.9 dB"),
        ({"simulator": TILTED, "mount": {"roll": {"offset": 4}}}, "roll.offset was 0.0 and is 4"),
    ],
)
def test_a_changed_bench_is_refused_unless_forced(tmp_path, change, cause):
    workspace = workspace_with(tmp_path, simulator=TILTED)
    run_until(workspace, beam_scan(), 70)
    write_bench(tmp_path, **change)
    with pytest.raises(ResumeRefusedError, match=f"{cause}.*chamber resume 1 --force"):
        workspace.resume(1)
    assert (workspace.details(1).status, workspace.details(1).samples) == ("interrupted", 70)
    forced = workspace.resume(1, force=True)
    assert forced.samples == BEAM_POINTS
    assert "resume-forced" in codes(forced)


@pytest.mark.parametrize(
    "change", [{"simulator": {"phase": False}}, {"probe": {"polarisation": "rotating"}}]
)
def test_no_force_mixes_sweeps_of_different_kinds(tmp_path, change):
    workspace = workspace_with(tmp_path)
    run_until(workspace, beam_scan(), 10)
    write_bench(tmp_path, **change)
    with pytest.raises(ResumeRefusedError, match="cannot go on with this bench"):
        workspace.resume(1, force=True)


@pytest.mark.parametrize("phase", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_noise_is_not_taken_for_movement(tmp_path, seed, phase):
    simulator = {**TILTED, "snr_db": 20, "phase": phase}
    workspace = workspace_with(tmp_path, simulator={**simulator, "seed": seed})
    run_until(workspace, beam_scan(step=45), 15)
    write_bench(tmp_path, simulator={**simulator, "seed": seed + 100})
    assert workspace.resume(1).status == "complete"


def test_a_run_that_has_only_a_null_can_be_resumed(tmp_path):
    workspace = workspace_with(tmp_path, simulator={"antenna": "short-dipole"})
    run_until(workspace, beam_scan(order="pole-to-pole"), 1)
    assert workspace.resume(1).results[0].directivity_dbi == pytest.approx(1.761, abs=1e-3)


def test_only_what_is_missing_is_measured_besides_the_check(tmp_path):
    workspace = workspace_with(tmp_path, simulator={"journal": "journal"})
    run_until(workspace, beam_scan(drift_check=False), 100)
    result = workspace.resume(1)
    assert len(journal(tmp_path, "sweep")) == BEAM_POINTS + 5 * 3
    assert result.results[0].directivity_dbi == pytest.approx(BEAM_DBI, abs=1e-3)


def test_complete_cancelled_and_unknown_runs_are_not_resumed(tmp_path):
    workspace = workspace_with(tmp_path)
    workspace.run(beam_scan(step=90))
    assert run_until(workspace, beam_scan(), 3, "cancel").status == "cancelled"
    for run, why in ((1, "is complete"), (2, "is cancelled"), (3, "no run 3"), (10**30, "no run")):
        with pytest.raises(InputError, match=why):
            workspace.resume(run)
