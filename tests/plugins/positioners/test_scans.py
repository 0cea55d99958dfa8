"""Whole scans, with each positioner on its own wire and an analyser on another."""

import json
import math

import pytest

from chamber.drivers import RealClock
from chamber.errors import RunFailedError
from chamber.scan.control import Control
from chamber.workspace import Workspace
from chamber_simulators.emulators.registry import (
    PositionerEmulator,
    ReceiverEmulator,
    Site,
    find_emulators,
)
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import VirtualRange
from tests.plugins.positioners.rigging import EMULATORS, wait_until

SPEEDUP = 2000
# A tilted beam whose directivity is 9 exactly. Its modes end at 4.
ANTENNA = {"antenna": "beam", "turn": {"theta": 40, "phi": 70, "spin": 20}}
TRUE_DBI = 10 * math.log10(9)
SCAN = {
    "name": "beam",
    "frequencies": ["2.4 GHz"],
    "antenna": {"radius": "5 cm"},
    "plan": {"step": 30, "peak_search": False, "drift_check": False},
}


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    return json.dumps(value)


@pytest.fixture
def site():
    settings = SimulatorSettings(**ANTENNA, speedup=SPEEDUP)
    with Site(VirtualRange(settings, RealClock(SPEEDUP)), terminals=False) as site:
        yield site


def start(site, name, *axes):
    emulator = find_emulators(PositionerEmulator)[name]
    size = emulator.max_axes
    return [emulator.start(site, axes[n : n + size]) for n in range(0, len(axes), size)]


def workspace(home, site, positioners, **mount):
    quick = {"speed": 20 * SPEEDUP, "acceleration": 20 * SPEEDUP**2}
    bench = {
        "simulated": True,
        "positioner": positioners,
        "receiver": find_emulators(ReceiverEmulator)["pna"].start(site),
        "mount": {"settle": 0, "azimuth": quick, "roll": quick} | mount,
        "faults": {"retry_wait": 0},
    }
    text = "".join(f"{key} = {inline(value)}\n" for key, value in bench.items())
    (home / "chamber.toml").write_text(text, encoding="utf-8")
    return Workspace(home)


def check(result):
    assert result.status == "complete"
    (found,) = result.results
    assert found.directivity_dbi == pytest.approx(TRUE_DBI, abs=0.01)
    assert (found.peak_theta_deg, found.peak_phi_deg) == pytest.approx((40, 70), abs=0.1)


@pytest.mark.parametrize("name", EMULATORS)
def test_a_scan_outlives_a_dropped_link_and_finds_the_true_directivity(tmp_path, site, name):
    positioners = start(site, name, "azimuth", "roll")
    server = site.servers[0]

    def drop(progress):
        if progress.samples == 20:
            server.drop()

    with workspace(tmp_path, site, positioners) as chamber:
        check(chamber.run(SCAN, on_progress=drop))
        assert any("Reconnecting" in event.message for event in chamber.details(1).events)


def test_a_mount_on_two_makes_of_controller(tmp_path, site):
    positioners = start(site, "rotctld", "azimuth") + start(site, "grbl", "roll")
    with workspace(tmp_path, site, positioners) as chamber:
        check(chamber.run(SCAN))


def test_a_roll_axis_turned_by_hand(tmp_path, site):
    asked = []

    def operator(instruction):
        asked.append(float(instruction.removeprefix("Turn roll to ").removesuffix("° by hand.")))
        site.range.axes["roll"].move_to(asked[-1])
        wait_until(lambda: not site.range.axes["roll"].moving)

    positioners = [*start(site, "grbl", "azimuth"), {"driver": "manual"}]
    with workspace(tmp_path, site, positioners, cuts="great-circle") as chamber:
        check(chamber.run(SCAN, control=Control(ask=operator)))
    assert len(asked) == 6


@pytest.mark.parametrize("name", EMULATORS)
def test_a_stop_halts_a_slow_move_part_way(tmp_path, site, name):
    control, motor = Control(), site.range.axes["azimuth"]
    motor.speed = 1 / SPEEDUP
    positioners = start(site, name, "azimuth", "roll")
    device = site.servers[0].device
    poll = device.poll

    def stop_when_moving():
        if motor.moving:
            control.stop()
            motor.speed = 20
        return poll()

    device.poll = stop_when_moving
    with workspace(tmp_path, site, positioners) as chamber:
        assert chamber.run(SCAN, control=control).status == "interrupted"
    assert not motor.moving
    assert 0 < abs(motor.angle) < 25


def test_a_limit_switch_fails_the_run_and_homing_lets_it_resume(tmp_path, site):
    (table,) = start(site, "fluidnc", "azimuth", "roll")
    site.servers[0].device.settings[22] = 1

    def trip(progress):
        if progress.samples == 20:
            site.range.axes["roll"].next_fault = "limit"

    with workspace(tmp_path, site, [table | {"remember_zero": True, "timeout": 1}]) as chamber:
        with pytest.raises(RunFailedError, match="a limit switch has tripped"):
            chamber.run(SCAN, on_progress=trip)
        with chamber.claim_bench() as bench:
            bench.home(control=Control())
        check(chamber.resume(1))
