import contextlib

import pytest

from chamber.drivers import InstrumentError, MotionError, Stopped
from chamber_simulators.emulators.grbl import FluidNc, Grbl
from tests.plugins.positioners.grbl_boards import (
    connect,
    make_board,
    truth,
)
from tests.plugins.support import wait_until


def test_ok_means_queued_and_idle_alone_is_not_arrival(lab):
    board = make_board(lab)
    driver = connect(lab)
    board._move = lambda line, jog: 0  # It says ok and Idle, and has not set off.
    driver.start_move({"azimuth": 20})
    assert driver.status().moving
    assert lab.rest(driver)["azimuth"] == 0


def test_lines_end_in_lf_and_nothing_writes_the_eeprom(lab):
    make_board(lab)
    driver = connect(lab)
    lab.move(driver, azimuth=20, roll=-5.5)
    commands = lab.heard.replace(b"?", b"").splitlines()
    assert b"\r" not in lab.heard
    assert commands == [
        b"$I",
        b"$I",
        b"$$",
        b"$G",
        b"G21 F1778",
        b"$J=G21 G90 X20.000 Y-5.500 F100000.0",
    ]


@pytest.mark.parametrize("settings", [{}, {10: 0}, {13: 1}, {10: 0, 13: 1}])
def test_work_offsets_and_inches_do_not_shift_the_angles(lab, settings):
    board = make_board(lab, settings)
    board.offsets["X"] = 24.192
    board._reports_until_offset = 9
    angles = lab.move(connect(lab), azimuth=30, roll=-10)
    assert list(angles.values()) == truth(board) == [30, -10]


def test_a_coarse_motor_arrives_on_its_nearest_step(lab):
    make_board(lab, {100: 200 / 360})
    driver = connect(lab)
    assert lab.move(driver, azimuth=10)["azimuth"] == pytest.approx(10.8, abs=0.01)


def test_speed_is_in_degrees_a_second_for_the_longest_move(lab):
    make_board(lab)
    lab.move(connect(lab, speed=2), azimuth=40, roll=30)
    assert b"F150.0\n" in lab.heard
    assert lab.clock.now() == pytest.approx(20, abs=0.5)


def test_at_most_five_reports_a_second_during_a_move(lab):
    board = make_board(lab)
    driver = connect(lab)
    driver.start_move({"azimuth": 90})
    before = board.reports
    for _ in range(199):
        driver.status()
        lab.clock.wind(0.01)
    assert board.reports - before == 10


def test_a_booting_board_with_a_blank_eeprom_is_waited_for(lab):
    board = make_board(lab, reboots_on_connect=True)
    board.blank_eeprom = True
    assert lab.move(connect(lab), azimuth=5) == {"azimuth": 5, "roll": 0}


def test_a_mega_is_not_spoken_to_in_its_boot_loader(lab):
    board = Grbl({"X": lab.motor(), "Y": lab.motor()})
    board.is_mega, board.boot_s = True, 0.2
    lab.serve(board, terminal=True)
    board.reboot()
    assert lab.move(connect(lab), azimuth=5) == {"azimuth": 5, "roll": 0}


def test_a_stop_does_not_overtake_the_jog_that_it_should_cancel(lab):
    board = make_board(lab)
    driver = connect(lab)
    write = driver._link.write

    def stop_at_the_jog(data):
        lab.clock.stopped |= data.startswith(b"$J")
        write(data)

    board.parse_s, driver._link.write = 0.1, stop_at_the_jog
    with contextlib.suppress(Stopped):
        driver.start_move({"azimuth": 90})
    driver.stop()
    wait_until(lambda: b"$J" in lab.heard and not board._typed)
    lab.clock.wind(60)
    assert board.motors["X"].angle < 1


def test_a_move_straight_after_a_stop_is_not_dropped_with_the_cancelled_jog(lab):
    make_board(lab)
    driver = connect(lab)
    lab.set_off(driver, azimuth=90)
    lab.clock.stopped = True
    driver.stop()
    lab.clock.stopped = False
    assert lab.move(driver, azimuth=5)["azimuth"] == 5
    assert b"\x18" not in lab.heard


@pytest.mark.parametrize("left", [b"G1 X90 F600\n", b"G1 X90 F600\n!", b"!", b"$J=G90 X90 F6"])
def test_what_another_program_left_queued_never_runs(lab, left):
    board = Grbl({"X": lab.motor(), "Y": lab.motor()})
    board.receive(left)
    lab.serve(board)
    driver = connect(lab)
    lab.clock.sleep(60)
    assert driver.status().angles == {"azimuth": 0, "roll": 0}
    assert lab.move(driver, roll=5) == {"azimuth": 0, "roll": 5}


def test_a_hold_from_a_button_is_a_fault_and_is_never_resumed(lab):
    make_board(lab)
    driver = connect(lab)
    driver._link.write(b"!")
    with pytest.raises(MotionError, match="Hold:0"):
        driver.status()
    assert b"~" not in lab.heard


def test_a_wait_for_a_silent_board_can_be_stopped(lab):
    board = make_board(lab)
    driver = connect(lab, timeout=3600)
    board.state = "Critical"
    lab.clock.stopped = True
    with pytest.raises(Stopped):
        driver.status()


def test_a_missing_motor_is_named(lab):
    make_board(lab)
    with pytest.raises(InstrumentError, match=r"no motor A for azimuth\. It has X, Y, Z"):
        connect(lab, axes={"azimuth": "A"})


def test_fluidnc_reports_unasked_and_keeps_rotary_axes_in_degrees(lab):
    board = make_board(lab, {13: 1}, FluidNc, "XA")
    board.reports_unasked = True
    driver = connect(lab, axes={"azimuth": "X", "roll": "A"})
    assert driver.identify() == "3.9 FluidNC v3.9.1"
    assert list(lab.move(driver, azimuth=20, roll=45).values()) == truth(board) == [20, 45]
