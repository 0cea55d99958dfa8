"""Restarts, alarms and homing."""

import pytest

from chamber.drivers import InstrumentError, LinkError, MotionError
from tests.plugins.positioners.grbl_boards import (
    HOMING,
    SOFT_LIMITS,
    connect,
    home,
    make_board,
    truth,
)


def test_an_offset_that_a_reset_clears_is_not_applied_afterwards(lab):
    board = make_board(lab, HOMING)
    board.offsets["X"] = 24.0
    driver = connect(lab)
    home(lab, driver)
    board.motors["X"].next_fault = "limit"
    with pytest.raises(MotionError, match="ALARM:1"):
        lab.move(driver, azimuth=40)
    board.offsets["X"] = 0.0
    home(lab, driver)
    assert lab.move(driver, azimuth=10)["azimuth"] == 10


def test_the_zero_outlasts_a_restart_on_connection(lab, caplog):
    board = make_board(lab, reboots_on_connect=True)
    first = connect(lab)
    lab.move(first, azimuth=30, roll=-20)
    first.close()
    second = connect(lab)
    assert second.status().angles == {"azimuth": 30, "roll": -20}
    assert "azimuth 30°, roll -20°" in caplog.text
    lab.move(second, azimuth=10, roll=10)
    assert truth(board) == [10, 10]


def test_the_zero_outlasts_a_stop_and_a_restart(lab):
    board = make_board(lab, reboots_on_connect=True)
    first = connect(lab)
    lab.set_off(first, azimuth=90)
    first.stop()
    first.close()
    assert list(connect(lab).status().angles.values()) == truth(board) != [0, 0]


def test_a_restart_during_a_move_loses_the_zero_until_it_is_set_by_hand(lab):
    board = make_board(lab)
    driver = connect(lab)
    lab.set_off(driver, azimuth=90)
    board.reboot()
    assert driver._link.wait_for(b"Grbl", 30)
    with pytest.raises(LinkError, match="has restarted"):
        driver.status()
    driver.close()
    driver.open()
    with pytest.raises(MotionError, match="chamber home"):
        driver.start_move({"azimuth": 0})
    assert home(lab, driver) == {"azimuth": 0, "roll": 0}
    assert lab.asked == ["Turn azimuth and roll by hand to the zero mark."]


def test_a_damaged_note_is_a_lost_zero(lab):
    make_board(lab)
    connect(lab).close()
    (note,) = lab.context.folder.iterdir()
    note.write_bytes(b"")
    with pytest.raises(MotionError, match="chamber home"):
        connect(lab).status()


@pytest.mark.parametrize("settings", [{}, {13: 1}])
@pytest.mark.parametrize("restarts", [False, True])
def test_arriving_at_nought_unseen_is_told_from_a_restart_unseen(lab, settings, restarts):
    board = make_board(lab, settings)
    first = connect(lab)
    lab.move(first, azimuth=90)
    lab.set_off(first, azimuth=0)
    lab.server.drop()
    if restarts:
        board.reboot()
    lab.clock.sleep(10)
    second = connect(lab)
    if restarts:
        with pytest.raises(MotionError, match="chamber home"):
            second.status()
    else:
        assert list(second.status().angles.values()) == truth(board) == [0, 0]


@pytest.mark.parametrize("same_process", [True, False])
def test_a_limit_alarm_is_reported_and_homing_clears_it(lab, same_process):
    board = make_board(lab, HOMING)
    driver = connect(lab)
    home(lab, driver)
    board.motors["X"].next_fault = "limit"
    with pytest.raises(MotionError, match="ALARM:1: a limit switch"):
        lab.move(driver, azimuth=40)
    driver.stop()
    if not same_process:
        driver.close()
        driver = connect(lab, timeout=0.5)  # The board is silent until it is reset.
    with pytest.raises(MotionError, match="chamber home"):
        driver.start_move({"azimuth": 0})
    home(lab, driver)
    assert truth(board) == [0, 0]


def test_a_locked_board_is_homed_once_and_not_at_every_connection(lab):
    board = make_board(lab, HOMING, reboots_on_connect=True)
    first = connect(lab)
    with pytest.raises(MotionError, match="locked until it is homed"):
        first.status()
    assert b"$X" not in lab.heard
    home(lab, first)
    lab.move(first, azimuth=-30)
    first.close()
    lab.move(connect(lab), azimuth=-10)
    assert truth(board) == [-10, 0]


def test_soft_limits_are_given_and_never_used_from_a_shifted_zero(lab):
    board = make_board(lab, SOFT_LIMITS | {130: 360})
    driver = connect(lab)
    home(lab, driver)
    assert driver.limits() == {"azimuth": (-360, 0), "roll": (-200, 0)}
    with pytest.raises(InstrumentError, match="error:15: the target is beyond its soft limits"):
        driver.start_move({"azimuth": 10})
    lab.move(driver, azimuth=-10)
    driver.close()
    board.reboots_on_connect = True
    with pytest.raises(MotionError, match="dtr = false"):
        connect(lab).status()


def test_failed_homing_is_a_fault_although_it_says_ok(lab):
    board = make_board(lab, HOMING)
    driver = connect(lab)
    home(lab, driver)
    lab.move(driver, azimuth=50)
    board.motors["X"].next_fault = "limit"
    with pytest.raises(MotionError, match="ALARM:9"):
        home(lab, driver)
    with pytest.raises(MotionError, match="chamber home"):
        driver.status()


def test_homing_can_be_stopped_and_then_done(lab):
    board = make_board(lab, HOMING)
    driver = connect(lab)
    home(lab, driver)
    lab.move(driver, azimuth=90)
    driver.start_homing()
    assert driver.status().moving
    driver.stop()
    with pytest.raises(MotionError, match="chamber home"):
        driver.status()
    assert home(lab, driver) == {"azimuth": 0, "roll": 0}
    assert truth(board) == [0, 0]
