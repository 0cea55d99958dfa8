import contextlib
import socket
import subprocess

import pytest

from chamber.drivers import Context, InstrumentError, LinkError, RealClock, Stopped
from chamber.testing import PositionerConformance
from chamber_simulators.emulators.rotctld import Rotctld
from tests.needs import program
from tests.plugins.support import build, wait_until

BOTH = {"azimuth": "azimuth", "elevation": "elevation"}


def connect(lab, axes=BOTH, **habits):
    rotator = Rotctld(lab.motor(), lab.motor(), **habits)
    server = lab.serve(rotator)
    return rotator, lab.open("rotctld", address=f"{server.host}:{server.port}", axes=axes)


def test_narrow_library_limits_are_given_and_refused_before_anything_moves(lab):
    _, driver = connect(lab)
    assert driver.limits() == {"azimuth": (-180, 450), "elevation": (0, 90)}
    with pytest.raises(InstrumentError, match=r"elevation cannot go to 170°: .* allows 0° to 90°"):
        driver.start_move({"azimuth": 10, "elevation": 170})
    assert b"set_pos" not in lab.heard


@pytest.mark.parametrize("code", [-1, -21])
def test_a_refusal_caused_by_an_offset_is_explained(lab, code):
    rotator, driver = connect(lab)
    rotator.failure = code
    with pytest.raises(InstrumentError, match="after its own offsets") as refusal:
        driver.start_move({"azimuth": 10, "elevation": 10})
    assert not isinstance(refusal.value, LinkError)


def test_a_failed_reading_is_a_link_fault_and_shifts_no_later_reply(lab):
    rotator, driver = connect(lab)
    rotator.failure = -5
    with pytest.raises(LinkError, match="RPRT -5"):
        driver.status()
    rotator.failure = 0
    assert lab.move(driver, azimuth=12.5) == {"azimuth": 12.5, "elevation": 0}


def test_a_rotator_that_is_slow_to_start_has_not_arrived(lab):
    rotator, driver = connect(lab)
    rotator.motors[0].acceleration = 0.005
    assert lab.move(driver, azimuth=0.9)["azimuth"] > 0
    assert lab.clock.now() > 1.4


def test_a_stalled_rotator_comes_to_rest_short_of_its_target(lab):
    rotator, driver = connect(lab)
    rotator.motors[0].next_fault = "stall"
    assert lab.move(driver, azimuth=40)["azimuth"] == 20


def test_gs232_rounds_to_degrees_and_reads_back_a_turn_away(lab):
    rotator, driver = connect(lab, gs232=True)
    rotator.motors[0].speed = rotator.motors[0].acceleration = 200
    assert lab.move(driver, azimuth=12.4)["azimuth"] == 12
    assert lab.move(driver, azimuth=-10)["azimuth"] == -10
    began = lab.clock.now()
    assert lab.move(driver, azimuth=-20)["azimuth"] == -20
    assert rotator.motors[0].angle == 340
    assert lab.clock.now() - began < 2


def test_a_real_whole_turn_is_waited_for(lab):
    rotator, driver = connect(lab)
    rotator.motors[0].set_angle(350)
    assert lab.move(driver, azimuth=-10)["azimuth"] == rotator.motors[0].angle == -10


def test_an_elevation_that_is_not_ours_stays_put(lab):
    rotator, driver = connect(lab, axes={"azimuth": "azimuth"})
    rotator.motors[1].set_angle(33)
    assert lab.move(driver, azimuth=10) == {"azimuth": 10}
    assert rotator.motors[1].angle == 33


def test_an_elevation_beyond_the_limits_is_not_pulled_in(lab):
    rotator, driver = connect(lab, axes={"azimuth": "azimuth"})
    rotator.motors[1].set_angle(170)
    with pytest.raises(InstrumentError, match="elevation reads 170°"):
        driver.start_move({"azimuth": 10})


def test_the_false_elevation_of_an_azimuth_rotator_is_ignored(lab):
    rotator, driver = connect(lab, axes={"azimuth": "azimuth"}, limits=(0, 360, 0, 0))
    rotator.motors[1].set_angle(170)
    assert lab.move(driver, azimuth=10) == {"azimuth": 10}
    with pytest.raises(InstrumentError, match="no elevation motor"):
        connect(lab, limits=(0, 360, 0, 0))


def test_stop_works_with_a_reply_left_unread(lab):
    rotator, driver = connect(lab)
    lab.set_off(driver, azimuth=90)
    lab.clock.stopped = True
    with pytest.raises(Stopped):
        driver.status()
    driver.stop()
    lab.clock.stopped = False
    assert lab.rest(driver)["azimuth"] == rotator.motors[0].angle == 20


@contextlib.contextmanager
def hamlib():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    limits = "min_az=-180,max_az=180,min_el=-90,max_el=90"
    command = [program("rotctld"), "-m", "1", "-T", "127.0.0.1", "-t", str(port), "-C", limits]

    def listening():
        assert daemon.poll() is None, "rotctld did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command) as daemon:
        try:
            wait_until(listening)
            yield f"127.0.0.1:{port}"
        finally:
            daemon.kill()


class TestHamlibsOwnDaemon(PositionerConformance):
    """Its dummy rotator turns at 6°/s of real time, so the moves are short."""

    angles = (0.3, 1.2)
    tolerance_deg = 0.011

    @pytest.fixture
    def positioner(self):
        with hamlib() as address:
            yield build(Context(), "rotctld", address=address, axes=BOTH, steady=0.02)

    def test_stop_halts_a_move_and_the_next_one_works(self, connected, clock):
        self.angles = (0.3, 90.0)
        super().test_stop_halts_a_move_and_the_next_one_works(connected, clock)

    def test_limits_and_refusals(self, connected):
        assert connected.identify() == "Hamlib rotator, model 1"
        assert connected.limits() == {"azimuth": (-180, 180), "elevation": (-90, 90)}
        with pytest.raises(InstrumentError, match="outside rotctld's limits"):
            connected._ask("set_pos", 500, 0)
        self._move(connected, RealClock(), {"azimuth": -0.25, "elevation": -0.5})

    @pytest.mark.parametrize("command", ["+\\dump_state", "\\dump_state", "+p", "p", "+P 999 0"])
    def test_our_emulator_says_the_same(self, lab, positioner, command):
        emulator = Rotctld(lab.motor(), lab.motor(), limits=(-180, 180, -90, 90))
        expected = emulator.receive(command.encode() + b"\n")
        link = positioner._link
        link.open()
        with contextlib.closing(link):
            link.write(command.encode() + b"\n")
            assert link.read_exactly(len(expected)) == expected
