import json
import os
import subprocess
import sys

from tests.workspaces import beam_scan, journal, write_bench, write_scan


def verdicts(outcome):
    return {finding["check"]: finding["verdict"] for finding in json.loads(outcome.out)}


def test_the_doctor_moves_nothing_unless_asked(command, tmp_path):
    write_bench(tmp_path, simulator={"journal": "journal"})
    checks = ["positioner", "receiver", "position", "limits", "signal"]
    assert verdicts(command("doctor", "--json")) == dict.fromkeys(checks, "ok")
    assert not journal(tmp_path, "move")
    assert journal(tmp_path)[-1]["event"] == "source-off"
    assert verdicts(command("doctor", "--move", "--json"))["roll axis"] == "ok"
    assert [move["targets"] for move in journal(tmp_path, "move")][-2:] == [
        {"roll": 5},
        {"roll": 0},
    ]


def test_the_doctor_explains_a_dead_link_and_checks_the_rest(command, tmp_path):
    positioner = {"driver": "grbl", "address": str(tmp_path / "no such port")}
    write_bench(tmp_path, positioner=positioner, receiver={"driver": "sim"}, faults={"retries": 0})
    outcome = command("doctor")
    assert outcome.status == 1
    assert "no such port" in outcome.out
    assert "switched on" in outcome.out
    assert "ok      signal" in outcome.out


def test_the_doctor_finds_a_weak_signal_a_stall_and_a_scan_out_of_reach(command, tmp_path):
    simulator = {"snr_db": 15, "faults": {"stall_at_move": 1}}
    write_bench(tmp_path, simulator=simulator, mount={"azimuth": {"min": -45, "max": 45}})
    found = verdicts(command("doctor", write_scan(tmp_path, beam_scan()), "--move", "--json"))
    assert [found[check] for check in ("limits", "azimuth axis", "signal")] == [
        "failed",
        "failed",
        "warning",
    ]
    assert "roll axis" not in found


def test_plugins_lists_each_drivers_settings(command):
    listed = command("plugins", "--json").json
    assert listed["broken"] == {}
    (grbl,) = (driver for driver in listed["drivers"] if driver["name"] == "grbl")
    assert grbl["settings"]["address"]["required"]
    assert "115200" in command("plugins", "grbl").out


def test_a_broken_plugin_is_reported_and_stops_nothing(tmp_path):
    package = tmp_path / "cracked-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: cracked\nVersion: 1.0\n", encoding="utf-8")
    (package / "entry_points.txt").write_text("[chamber]\ncracked = cracked\n", encoding="utf-8")
    (tmp_path / "cracked.py").write_text("raise OSError('no DLL')", encoding="utf-8")

    def chamber(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "chamber", *arguments],
            env={**os.environ, "PYTHONPATH": str(tmp_path)},
            capture_output=True,
            text=True,
            check=True,
        )

    assert "cracked is broken: OSError: no DLL" in chamber("plugins").stderr
    assert "beam: simulated" in chamber("run", write_scan(tmp_path, beam_scan(step=90))).stdout


def test_the_help_loads_nothing_heavy():
    program = "import sys, chamber.cli; chamber.cli.build_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "pydantic", "sqlalchemy", "httpx", "fastapi"} & set(loaded)
