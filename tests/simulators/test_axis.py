import numpy as np
import pytest

from chamber.drivers import InstantClock
from chamber_simulators.axis import SimulatedAxis


@pytest.fixture
def clock():
    return InstantClock()


def go(axis, clock, target):
    axis.move_to(target)
    clock.sleep(100)
    return axis.true_angle


@pytest.mark.parametrize(
    ("target", "time_s", "angle", "moving"),
    [
        (100, 0.5, 2.5, True),  # ½at²
        (100, 3, 50, True),
        (100, 5.5, 97.5, True),
        (100, 6, 100, False),  # d/v + v/a
        (-5, 0.5, -2.5, True),
        (-5, 0.9, -4.9, True),
        (-5, 1, -5, False),  # 2√(d/a): it never reaches full speed
    ],
)
def test_the_reference_axis_moves_at_20_degrees_a_second_and_a_second_squared(
    clock, target, time_s, angle, moving
):
    axis = SimulatedAxis(clock)
    axis.move_to(target)
    clock.sleep(time_s)
    assert (axis.angle, axis.moving) == (pytest.approx(angle), moving)


def test_a_commanded_speed_is_capped_by_the_axis(clock):
    slow, quick = SimulatedAxis(clock), SimulatedAxis(clock)
    slow.move_to(100, speed=10)
    quick.move_to(100, speed=1000)
    clock.sleep(3)
    assert (slow.angle, quick.angle) == pytest.approx((27.5, 50))


def test_stop_holds_the_angle(clock):
    axis = SimulatedAxis(clock)
    axis.move_to(100)
    clock.sleep(3)
    axis.stop()
    clock.sleep(10)
    assert (axis.angle, axis.moving) == (pytest.approx(50), False)


def test_backlash_depends_on_the_side_of_approach(clock):
    axis = SimulatedAxis(clock, backlash=0.5)
    reached = [go(axis, clock, target) for target in (20, 10, 10.2, 15, 14.8)]
    assert reached == pytest.approx([20, 10.5, 10.5, 15, 15])


def test_position_error_is_unreported_and_has_the_stated_spread(clock):
    axis = SimulatedAxis(clock, position_error=0.1)
    errors = [go(axis, clock, target) - target for target in range(1, 1001)]
    assert np.std(errors) == pytest.approx(0.1, rel=0.1)
    assert axis.angle == 1000


def test_a_limit_switch_ends_the_move_and_the_axis_can_back_off(clock):
    axis = SimulatedAxis(clock)
    axis.limit_switches = (-10, 30)
    assert (go(axis, clock, 50), axis.fault, axis.moving) == (30, "limit", False)
    assert (go(axis, clock, 0), axis.fault) == (0, None)


def test_renumbering_moves_nothing_and_homing_finds_the_true_zero(clock):
    axis = SimulatedAxis(clock, zero_shift=5)
    assert go(axis, clock, 20) == 25
    axis.set_angle(100)
    assert (axis.angle, axis.true_angle) == (100, 25)
    axis.home()
    clock.sleep(100)
    assert (axis.angle, axis.true_angle) == (0, 0)
