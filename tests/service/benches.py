"""Simulated benches, and scans small enough to run many times."""

import json
import math

import pytest

from tests.service.daemons import until

# The simulator's default antenna, by its closed form.
BEAM_DBI = pytest.approx(10 * math.log10(9), abs=1e-3)
# A move that takes minutes, so that whatever a test does next happens in the middle of it.
CRAWLING = "speedup = 1\nspeed = 0.5\n[mount.azimuth]\nspeed = 0.5\n[mount.roll]\nspeed = 0.5"


def write_bench(home, text=""):
    """The text goes on from the [simulator] table."""
    home.mkdir(exist_ok=True)
    drivers = '[positioner]\ndriver = "sim"\n[receiver]\ndriver = "sim"\n'
    draft = home / "chamber.new"
    draft.write_text(f'{drivers}[simulator]\njournal = "journal"\n{text}\n', encoding="utf-8")
    draft.replace(home / "chamber.toml")
    return home


def scan(step=90, name="beam", frequencies=("1 GHz",)):
    """Six points by default. A step of 20° measures the default antenna exactly."""
    plan = {"step": step, "peak_search": False}
    return {"name": name, "frequencies": frequencies, "antenna": {"radius": "1 cm"}, "plan": plan}


def scan_file(folder, step=90, name="beam"):
    path = folder / "scan.toml"
    path.write_text(
        f'name = {json.dumps(name)}\nfrequencies = ["1 GHz"]\n[antenna]\nradius = "1 cm"\n'
        f"[plan]\nstep = {step}\npeak_search = false\n",
        encoding="utf-8",
    )
    return path


def journal(home, event=None):
    """What the simulated instruments have been told."""
    path = home / "journal"
    lines = path.read_text(encoding="utf-8").split("\n")[:-1] if path.exists() else []
    return [entry for entry in map(json.loads, lines) if event in (None, entry["event"])]


def until_moving(home):
    until(lambda: any(any(move["targets"].values()) for move in journal(home, "move")))


def assert_halted_mid_move(home, source_off=True):
    events = journal(home)
    last_move = max(place for place, entry in enumerate(events) if entry["event"] == "move")
    after = events[last_move + 1 :]
    assert any(entry["event"] == "halt" and entry["was_moving"] for entry in after)
    if source_off:
        assert [e["event"] for e in after if e["event"].startswith("source")][-1] == "source-off"


def until_status(client, run, status):
    until(lambda: client.details(run).status == status)
    return client.details(run)


def until_idle(client):
    until(lambda: client.status().state == "idle")
    return client.status()
