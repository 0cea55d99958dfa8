import math

import pytest

from chamber.drivers import BadReadingError, InstantClock, LinkError, MotionError, MotionStatus
from chamber.errors import InputError
from chamber.scan.driving.motion import Motion
from chamber.scan.planning.plan import make_plan
from chamber.scan.settings.mount import MountSettings
from tests.scan.benches import SimulatedMount, plan_of, scan_of

TWO_CONTROLLERS = [{"driver": "sim", "axes": [name]} for name in ("azimuth", "roll")]


class Dial:
    """A controller that counts 0° to 360°, takes the shorter way and moves `pace` a poll."""

    axes = ("roll",)

    def __init__(self, pace=30.0):
        self.wound = self.target = 0.0
        self.pace, self.polls_left, self.stops = pace, math.inf, 0

    def start_move(self, targets):
        assert 0 <= targets["roll"] < 360
        self.target = self.wound + (targets["roll"] - self.wound + 180) % 360 - 180

    def start_homing(self):
        self.start_move({"roll": 0})

    def status(self):
        self.polls_left -= 1
        if self.polls_left < 0:
            raise LinkError("unplugged")
        self.wound += min(max(self.target - self.wound, -self.pace), self.pace)
        return MotionStatus({"roll": self.wound % 360}, self.wound != self.target)

    def stop(self):
        self.target, self.stops = self.wound, self.stops + 1


def wrapping(dial, file=None):
    mount = MountSettings(roll={"wraps": True, "min": -400, "max": 400})
    return Motion(mount, [dial], InstantClock(), file)


def test_a_move_takes_its_ramps_and_its_settling_and_no_longer():
    mount = SimulatedMount()
    assert mount.motion.move_to({"azimuth": 100, "roll": 5}) == {"azimuth": 100, "roll": 5}
    assert mount.clock.now() == pytest.approx(100 / 20 + 1 + 0.2, abs=1e-3)
    mount.motion.move_to({"azimuth": 100, "roll": 5})
    assert mount.clock.now() == pytest.approx(6.2, abs=1e-3)


@pytest.mark.parametrize(
    ("mount", "polarisation"),
    [
        ({}, "dual-port"),
        ({"cuts": "great-circle", "azimuth": {"speed": 7, "acceleration": 3}}, "rotating"),
        ({"kind": "elevation-over-azimuth", "settle": 2}, "two-pass"),
        ({"roll": {"continuous": True}}, "dual-port"),
        ({"roll": {"backlash": 2}, "azimuth": {"backlash": 1}}, "dual-port"),
    ],
)
def test_a_route_takes_the_time_predicted(mount, polarisation):
    rig = SimulatedMount(mount=mount, probe={"polarisation": polarisation})
    route = make_plan(scan_of(step=30), rig.bench).route
    for step in range(len(route)):
        rig.motion.move_to(route.angles_at(step))
        rig.clock.sleep(0.1)
    assert rig.clock.now() == pytest.approx(route.time_s[-1], rel=0.02)


def test_offset_sign_and_resolution_reach_the_controller():
    mount = SimulatedMount(mount={"azimuth": {"offset": 100, "sign": -1, "resolution": 2}})
    assert mount.motion.move_to({"azimuth": 30.7})["azimuth"] == 30
    assert mount.range.axes["azimuth"].angle == 70


@pytest.mark.parametrize(("backlash", "error"), [(0, 0.8), (1, 0)])
def test_the_one_way_approach_takes_up_backlash(backlash, error):
    mount = SimulatedMount(mount={"roll": {"backlash": backlash}}, simulator={"backlash": 0.8})
    for angle in (90, 30):
        mount.motion.move_to({"roll": angle})
    assert mount.range.axes["roll"].true_angle == pytest.approx(30 + error)


@pytest.mark.parametrize("angles", [{"roll": 361}, {"roll": math.nan}, {"elevation": 0}])
def test_a_bad_target_moves_no_axis(angles):
    mount = SimulatedMount()
    with pytest.raises(InputError, match=next(iter(angles))):
        mount.motion.move_to({"azimuth": 10, **angles})
    assert mount.range.axes["azimuth"].target == 0


@pytest.mark.parametrize(
    ("fault", "message"), [("stall", "roll stalled at 5.0°"), ("limit", "limit switch")]
)
def test_a_fault_on_one_controller_stops_the_other(fault, message):
    mount = SimulatedMount(positioner=TWO_CONTROLLERS, mount={"azimuth": {"speed": 1}})
    mount.range.axes["roll"].next_fault = fault
    with pytest.raises(MotionError, match=message):
        mount.motion.move_to({"azimuth": 170, "roll": 10})
    assert not any(axis.moving for axis in mount.range.axes.values())
    assert mount.range.axes["azimuth"].angle < 10


def test_a_mount_far_slower_than_stated_still_arrives():
    assert SimulatedMount(simulator={"speed": 1.5}).motion.move_to({"roll": 300})["roll"] == 300


def test_a_creeping_axis_meets_the_deadline():
    dial = Dial(pace=0.01)
    with pytest.raises(MotionError, match="has taken over 150 s"):
        wrapping(dial).move_to({"roll": 100})
    assert dial.stops == 1


def test_an_axis_moved_from_the_hand_pad_is_brought_back():
    mount = SimulatedMount()
    mount.motion.move_to({"azimuth": 40, "roll": 0})
    mount.range.axes["azimuth"].move_to(90)
    mount.clock.sleep(10)
    assert mount.motion.move_to({"azimuth": 40, "roll": 20}) == {"azimuth": 40, "roll": 20}


def test_a_reading_that_is_no_angle_is_never_data():
    dial = Dial()
    dial.status = lambda: MotionStatus({"roll": 9.91e37}, False)
    with pytest.raises(BadReadingError):
        wrapping(dial).position()


def test_halt_reaches_every_controller_when_one_is_unplugged():
    mount = SimulatedMount(positioner=TWO_CONTROLLERS)
    mount.positioners[1].start_move({"roll": 90})
    mount.positioners[0].close()
    assert mount.motion.halt() == [mount.positioners[0]]
    assert not mount.range.axes["roll"].moving


def test_a_dropped_link_is_traced_to_its_controller():
    mount = SimulatedMount(positioner=TWO_CONTROLLERS)
    mount.positioners[0].close()
    with pytest.raises(LinkError):
        mount.motion.move_to({"azimuth": 10, "roll": 10})
    assert mount.motion.talking_to is mount.positioners[0]


def test_the_controllers_own_limits_are_checked_in_the_mounts_angles():
    mount = SimulatedMount(mount={"azimuth": {"offset": 200, "sign": -1}})
    mount.positioners[0].limits = lambda: {"azimuth": (50, 360)}
    mount.motion.check_limits(plan_of(step=30, theta_max=150).route)
    with pytest.raises(InputError, match=r"azimuth from 0° to 180°.* -160° to 150°"):
        mount.motion.check_limits(plan_of(step=30).route)


def test_an_axis_needs_exactly_one_positioner():
    with pytest.raises(InputError, match="Two positioners drive the azimuth"):
        SimulatedMount(positioner=[{"driver": "sim"}] * 2)
    with pytest.raises(InputError, match="No positioner drives the roll"):
        SimulatedMount(positioner=TWO_CONTROLLERS[0]).motion.check_limits(plan_of(step=30).route)


def test_homing_finds_the_true_zero():
    mount = SimulatedMount(simulator={"faults": {"zero_shift": {"roll": 7}}})
    mount.motion.move_to({"azimuth": 20, "roll": 50})
    assert mount.motion.home() == {"azimuth": 0, "roll": 0}
    assert mount.range.axes["roll"].true_angle == 0


@pytest.mark.parametrize("polls", range(1, 27, 2))
def test_cable_wrap_holds_wherever_the_program_ends(tmp_path, polls):
    dial, file = Dial(), tmp_path / "turns.json"
    motion = wrapping(dial, file)
    motion.move_to({"roll": 390})
    assert dial.wound == 390
    dial.polls_left = polls
    with pytest.raises(LinkError):
        motion.move_to({"roll": -390})
    dial.polls_left, dial.target = math.inf, dial.wound
    restarted = wrapping(dial, file)
    assert restarted.position() == {"roll": dial.wound}
    restarted.home()
    assert dial.wound == 0


def test_a_damaged_count_of_turns_moves_nothing(tmp_path):
    (tmp_path / "turns.json").write_text('{"roll": ', encoding="utf-8")
    dial = Dial()
    with pytest.raises(MotionError, match="cable wrap is unknown"):
        wrapping(dial, tmp_path / "turns.json").move_to({"roll": 90})
    assert dial.wound == 0
