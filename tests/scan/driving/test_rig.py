import numpy as np
import pytest

from chamber import InputError, RunFailedError
from tests.workspaces import BEAM_DBI, BEAM_POINTS, beam_scan, journal, workspace_with


def faulty(home, retries=10, **faults):
    simulator = {"journal": "journal", "turn": {"theta": 25, "phi": 70}, "faults": faults}
    return workspace_with(home, simulator=simulator, faults={"retries": retries})


def assert_at_rest(home):
    assert [entry["event"] for entry in journal(home)][-2:] == ["halt", "source-off"]


@pytest.mark.parametrize("fault", ["timeout_rate", "drop_rate", "invalid_rate"])
def test_with_a_twentieth_of_calls_failing_every_sample_is_the_right_one(tmp_path, fault):
    clean, troubled = faulty(tmp_path / "clean"), faulty(tmp_path / "troubled", **{fault: 0.05})
    clean.run(beam_scan())
    result = troubled.run(beam_scan())
    np.testing.assert_allclose(troubled.pattern(1).values, clean.pattern(1).values, atol=1e-12)
    assert result.results[0].directivity_dbi == pytest.approx(BEAM_DBI, abs=1e-3)
    retries = [event for event in troubled.details(1).events if event.kind == "retry"]
    assert len(retries) == len(journal(troubled.home, "fault")) > 10


def test_retries_are_bounded(tmp_path):
    workspace = faulty(tmp_path, retries=3, timeout_rate=1)
    with pytest.raises(RunFailedError, match="receiver failed 4 times") as failure:
        workspace.run(beam_scan())
    assert failure.value.bench_at_fault
    assert len(journal(tmp_path, "fault")) == 4
    assert_at_rest(tmp_path)


@pytest.mark.parametrize(
    ("fault", "cause"), [("stall_at_move", "stalled at"), ("limit_at_move", "limit switch")]
)
def test_a_stall_or_limit_switch_stops_everything_and_is_not_retried(tmp_path, fault, cause):
    workspace = faulty(tmp_path, **{fault: 20})
    with pytest.raises(RunFailedError, match=cause) as failure:
        workspace.run(beam_scan())
    details = workspace.details(1)
    assert f"{details.samples} of {BEAM_POINTS} samples are stored" in str(failure.value)
    assert "chamber resume 1" in str(failure.value)
    assert (details.status, details.samples) == ("failed", 20)
    assert cause in details.reason
    events = [entry["event"] for entry in journal(tmp_path)]
    assert events[events.index("fault") :].count("move") == 1
    assert_at_rest(tmp_path)


def test_a_full_disk_interrupts_the_run_and_loses_nothing(tmp_path):
    workspace = faulty(tmp_path, disk_full_after_sweeps=30)
    scan = beam_scan(frequencies=np.linspace(1e9, 2e9, 201).tolist())
    with pytest.raises(RunFailedError, match="disk is full"):
        workspace.run(scan)
    assert_at_rest(tmp_path)
    assert (workspace.details(1).status, workspace.details(1).samples) == ("interrupted", 30)
    result = faulty(tmp_path).resume(1)
    assert result.results[100].directivity_dbi == pytest.approx(BEAM_DBI, abs=1e-3)


def test_an_unforeseen_error_in_a_driver_halts_the_bench(tmp_path, monkeypatch):
    monkeypatch.setattr("chamber_simulators.receiver.SimReceiver.sweep", lambda self: {}["gone"])
    with pytest.raises(RunFailedError, match="KeyError: 'gone'"):
        faulty(tmp_path).run(beam_scan())
    assert_at_rest(tmp_path)


def test_an_active_antenna_is_refused_on_a_network_analyser(tmp_path):
    with pytest.raises(InputError, match="absolute power"):
        faulty(tmp_path).run(beam_scan(antenna={"active": True}))
    assert not journal(tmp_path, "move")
