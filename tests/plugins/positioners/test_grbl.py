import pytest

from chamber.drivers import InstrumentError, LinkError, MotionError, Stopped
from chamber_simulators.emulators.grbl import FluidNc, Grbl
from tests.plugins.positioners.rigging import rest

HOMING, SOFT_LIMITS = {22: 1}, {20: 1, 22: 1}


def make_board(lab, settings=None, kind=Grbl, letters="XY", **habits):
    board = kind({letter: lab.motor() for letter in letters}, settings, **habits)
    lab.serve(board)
    return board


def connect(lab, **settings):
    """Each call stands for a new process in the same workspace."""
    return lab.open("grbl", address=lab.server.url, **settings)


def home(lab, driver):
    driver.start_homing()
    return rest(driver, lab.clock, step_s=10)


def truth(board):
    return pytest.approx([motor.true_angle for motor in board.motors.values()], abs=0.005)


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
        driver = connect(lab, timeout=1)  # The board is silent until it is reset.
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
