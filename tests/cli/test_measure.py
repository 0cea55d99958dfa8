import io
import json

import pytest

from chamber_simulators.receiver import SimReceiver
from tests.workspaces import BEAM_DBI, BEAM_POINTS, beam_scan, write_bench, write_scan


def test_json_is_one_document_and_the_same_as_the_stored_analysis(command, tmp_path):
    result = command("run", write_scan(tmp_path, beam_scan(["2 GHz", "1 GHz"])), "--json").json
    assert (result["run"], result["status"], result["samples"]) == (1, "complete", BEAM_POINTS)
    assert [at["frequency_hz"] for at in result["results"]] == [1e9, 2e9]
    assert result["results"][0]["directivity_dbi"] == pytest.approx(BEAM_DBI, abs=1e-3)
    assert result["results"][0]["gain_dbi"] is None
    assert command("analyze", 1, "--json").json == result
    (listed,) = command("runs", "--json").json
    wanted = {"run": 1, "name": "beam", "status": "complete", "planned": BEAM_POINTS}
    assert wanted.items() <= listed.items()


def test_json_lines_give_an_estimate_for_each_ring_and_then_the_result(command, tmp_path):
    outcome = command("run", write_scan(tmp_path), "--jsonl")
    *estimates, last = map(json.loads, outcome.out.splitlines())
    assert len(estimates) >= 10
    assert all(one["provisional"] and one.keys() == last.keys() for one in estimates)
    assert last == command("analyze", 1, "--json").json


def test_a_failed_measurement_exits_with_1_and_resumes(command, tmp_path):
    write_bench(tmp_path, simulator={"faults": {"fail_after_sweeps": 50}})
    failed = command("run", write_scan(tmp_path), "--json")
    assert (failed.status, failed.out) == (1, "")
    assert f"50 of {BEAM_POINTS} samples are stored. Continue with: chamber resume 1" in failed.err
    assert "provisional" in command("analyze", 1).out
    assert "failed after 50 sweeps" in command("show", 1).out
    write_bench(tmp_path, simulator={"turn": {"theta": 20}})
    assert command("resume", 1).status == 1
    write_bench(tmp_path)
    assert command("resume", 1, "--json").json["samples"] == BEAM_POINTS


@pytest.mark.parametrize(
    ("scan", "words"),
    [
        (beam_scan(["2.4 GHx"]), ["frequencies", "2.4 GHz"]),
        (beam_scan(stepp=5), ["plan.stepp", "step"]),
        (beam_scan(step=0.01), ["1,100,000"]),
    ],
)
def test_a_mistake_in_the_scan_exits_with_2_and_stores_nothing(command, tmp_path, scan, words):
    refused = command("run", write_scan(tmp_path, scan))
    assert refused.status == 2
    assert all(word in refused.err for word in ["scan.toml", *words])
    assert command("runs", "--json").json == []


def test_the_operator_is_asked_in_the_terminal(command, tmp_path, monkeypatch):
    write_bench(tmp_path, probe={"polarisation": "two-pass"}, simulator={"operator": True})
    monkeypatch.setattr("sys.stdin", io.StringIO("\n"))
    unanswered = command("run", write_scan(tmp_path))
    assert unanswered.status == 1
    assert "needs an operator" in unanswered.err
    monkeypatch.setattr("sys.stdin", io.StringIO("\n\n"))
    result = command("resume", 1, "--json").json
    assert result["results"][0]["directivity_dbi"] == pytest.approx(BEAM_DBI, abs=1e-3)


def test_a_name_is_shown_as_it_is_and_sends_nothing_to_the_terminal(command, tmp_path):
    name = "[bold]horn[/] :smile: \x1b[2J"
    outputs = [command("run", write_scan(tmp_path, {**beam_scan(step=90), "name": name})).out]
    outputs += [command("runs").out, command("show", 1).out]
    for text in outputs:
        assert "[bold]horn[/] :smile: ?[2J" in text
        assert "simulated" in text


@pytest.mark.parametrize(
    "words",
    [
        ("run", "--json"),
        ("run", "--jsonl"),
        ("doctor", "--json"),
        ("calibrate", "--method", "friis", "--json"),
    ],
)
def test_a_driver_that_prints_does_not_spoil_the_json(command, tmp_path, monkeypatch, words):
    monkeypatch.setattr(SimReceiver, "identify", lambda _: print("hello") or "talkative")
    write_bench(tmp_path, range={"distance": 3, "probe_gain_dbi": 10})
    outcome = command(*words, write_scan(tmp_path, beam_scan(step=90)))
    lines = [json.loads(line) for line in outcome.out.splitlines()]
    assert (len(lines) > 1, "hello" in outcome.err) == ("--jsonl" in words, True)
