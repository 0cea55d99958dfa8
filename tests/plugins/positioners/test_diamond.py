import pytest

from chamber.drivers import LinkError, MotionError, Stopped
from chamber_simulators.emulators.diamond import Diamond


@pytest.fixture
def table(lab):
    table = Diamond({"X": lab.motor(), "Y": lab.motor()})
    lab.serve(table)
    return table


def connect(lab, **settings):
    """Each call stands for a new process in the same workspace."""
    scales = {"roll": 320, "azimuth": 800}
    return lab.open("diamond-d6050", address=lab.server.url, steps_per_degree=scales, **settings)


def truth(table):
    azimuth, roll = (table.steppers[letter].motor.true_angle for letter in "YX")
    return pytest.approx({"azimuth": azimuth, "roll": roll}, abs=1e-9)


def power_cycle(table):
    for stepper in table.steppers.values():
        stepper.power_on()


def test_whole_steps_do_not_add_up_to_an_error(lab, table):
    driver = connect(lab)
    for n in range(1, 22):
        angles = lab.move(driver, roll=n / 700)
    assert angles == truth(table)
    assert angles["roll"] == pytest.approx(0.03, abs=0.5 / 320)


def test_currents_are_set_only_when_given(lab, table):
    connect(lab, currents={"azimuth": (120, 40, 10)})
    assert {"P3,120,40,10", "P1"} <= table.steppers["Y"].commands
    assert not any(command.startswith("P") for command in table.steppers["X"].commands)


def test_an_aborted_move_and_a_crash_leave_the_angle_right(lab, table):
    first = connect(lab)
    lab.set_off(first, azimuth=90, roll=-90)
    second = connect(lab)  # The first was never closed.
    assert second.status().angles == truth(table) == {"azimuth": 20, "roll": -20}


def test_the_step_size_is_not_set_while_a_motor_brakes(lab, table):
    stepper = table.steppers["X"]
    execute, braking = stepper.execute, iter(range(5))

    def deaf_while_braking(command):
        if command in ("m", "N-0cz00") or next(braking, None) is None:
            return execute(command)
        return "b"

    stepper.execute = deaf_while_braking
    assert lab.move(connect(lab), roll=10) == truth(table) == {"azimuth": 0, "roll": 10}


def test_a_restart_at_rest_keeps_the_zero(lab, table):
    driver = connect(lab)
    lab.move(driver, azimuth=30, roll=15)
    power_cycle(table)
    with pytest.raises(LinkError, match="has restarted"):
        driver.status()
    driver.close()
    lab.move(connect(lab), azimuth=-5)
    assert truth(table) == {"azimuth": -5, "roll": 15}


def test_a_restart_during_a_move_loses_the_zero(lab, table):
    lab.set_off(connect(lab), azimuth=90)
    power_cycle(table)
    driver = connect(lab)
    with pytest.raises(MotionError, match="chamber home"):
        driver.start_move({"azimuth": 0})
    driver.start_homing()
    assert lab.rest(driver) == {"azimuth": 0, "roll": 0}
    assert len(lab.asked) == 1


def test_a_counter_overwritten_by_another_program_loses_the_zero(lab, table):
    connect(lab).close()
    table.steppers["X"].execute("A2000000000")
    with pytest.raises(MotionError, match="another program"):
        connect(lab).status()


@pytest.mark.parametrize(("target", "switch"), [(40, "far limit"), (-40, "home")])
def test_a_switch_that_is_announced_only_once_is_not_missed(lab, table, target, switch):
    driver = connect(lab)
    stepper = table.steppers["X"]
    stepper.motor.next_fault = "limit"
    driver.start_move({"roll": target})
    lab.clock.sleep(10)
    assert driver._link.wait_for(b"\r", 30)
    stepper.status = ">"
    with pytest.raises(MotionError, match=f"roll has met its {switch} switch at {target // 2}°"):
        driver.status()
    driver.stop()
    assert lab.move(driver, roll=0) == truth(table) == {"azimuth": 0, "roll": 0}


def test_a_counter_left_unread_by_a_stop_is_not_taken_for_the_next(lab, table):
    driver = connect(lab)
    lab.set_off(driver, azimuth=90, roll=-90)
    lab.clock.stopped = True
    with pytest.raises(Stopped):
        driver.status()
    driver.stop()
    lab.clock.stopped = False
    assert driver.status().angles == truth(table) == {"azimuth": 20, "roll": -20}


def test_switches_can_be_ignored(lab, table):
    lab.move(connect(lab, watch_switches=False), azimuth=4)
    assert "RN+3200" in table.steppers["Y"].commands
