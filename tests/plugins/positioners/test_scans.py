"""Whole scans, with each positioner on its own wire and an analyser on another."""

import math

import pytest

from chamber.errors import RunFailedError
from chamber.scan.driving.control import Control
from chamber_simulators import Rack
from tests.plugins.positioners.rigging import EMULATORS
from tests.plugins.support import wait_until, workspace_for

SPEEDUP = 2000
AXES = ("azimuth", "roll")
# A tilted beam whose directivity is 9 exactly. Its modes end at 4.
ANTENNA = {"antenna": "beam", "turn": {"theta": 40, "phi": 70, "spin": 20}}
TRUE_DBI = 10 * math.log10(9)
SCAN = {
    "name": "beam",
    "frequencies": ["2.4 GHz"],
    "antenna": {"radius": "5 cm"},
    "plan": {"step": 36, "peak_search": False, "drift_check": False},
}


@pytest.fixture
def rack():
    with Rack(ANTENNA | {"speedup": SPEEDUP}) as rack:
        yield rack


def workspace(home, rack, positioners, **mount):
    bench = rack.bench(positioners, "pna")
    bench["mount"] |= {"settle": 0} | mount
    return workspace_for(home, bench)


def check(result):
    assert result.status == "complete"
    (found,) = result.results
    assert found.directivity_dbi == pytest.approx(TRUE_DBI, abs=0.01)
    assert (found.peak_theta_deg, found.peak_phi_deg) == pytest.approx((40, 70), abs=0.1)


@pytest.mark.parametrize("name", EMULATORS)
def test_a_scan_outlives_a_dropped_link_and_finds_the_true_directivity(tmp_path, rack, name):
    positioners = rack.positioners(name, AXES)
    server = rack.servers[0]

    def drop(progress):
        if progress.samples == 20:
            server.drop()

    with workspace(tmp_path, rack, positioners) as chamber:
        check(chamber.run(SCAN, on_progress=drop))
        assert any("Reconnecting" in event.message for event in chamber.details(1).events)


def test_a_mount_on_two_makes_of_controller(tmp_path, rack):
    positioners = rack.positioners("rotctld", ["azimuth"]) + rack.positioners("grbl", ["roll"])
    with workspace(tmp_path, rack, positioners) as chamber:
        check(chamber.run(SCAN))


def test_a_roll_axis_turned_by_hand(tmp_path, rack):
    asked = []

    def operator(instruction):
        asked.append(float(instruction.removeprefix("Turn roll to ").removesuffix("° by hand.")))
        rack.range.axes["roll"].move_to(asked[-1])
        wait_until(lambda: not rack.range.axes["roll"].moving)

    positioners = [*rack.positioners("grbl", ["azimuth"]), {"driver": "manual"}]
    with workspace(tmp_path, rack, positioners, cuts="great-circle") as chamber:
        check(chamber.run(SCAN, control=Control(ask=operator)))
    assert len(asked) == 5


@pytest.mark.parametrize("name", EMULATORS)
def test_a_stop_halts_a_slow_move_part_way(tmp_path, rack, name):
    control, motor = Control(), rack.range.axes["azimuth"]
    motor.speed = 1 / SPEEDUP
    positioners = rack.positioners(name, AXES)
    device = rack.servers[0].device
    poll = device.poll

    def stop_when_moving():
        if motor.moving:
            control.stop()
            motor.speed = 20
        return poll()

    device.poll = stop_when_moving
    with workspace(tmp_path, rack, positioners) as chamber:
        assert chamber.run(SCAN, control=control).status == "interrupted"
    assert not motor.moving
    assert 0 < abs(motor.angle) < 25


def test_a_limit_switch_fails_the_run_and_homing_lets_it_resume(tmp_path, rack):
    (table,) = rack.positioners("fluidnc", AXES)
    rack.servers[0].device.settings[22] = 1

    def trip(progress):
        if progress.samples == 20:
            rack.range.axes["roll"].next_fault = "limit"

    with workspace(tmp_path, rack, [table | {"remember_zero": True, "timeout": 1}]) as chamber:
        with pytest.raises(RunFailedError, match="a limit switch has tripped"):
            chamber.run(SCAN, on_progress=trip)
        with chamber.claim_bench() as bench:
            bench.home(control=Control())
        check(chamber.resume(1))
