import pytest

from chamber.drivers import InstrumentError, MotionError
from chamber.scan.driving.motion import Motion
from chamber.scan.settings.mount import MountSettings
from chamber_simulators.emulators.ets_lindgren import EmCenter, Ets2090, Table


@pytest.fixture
def table(lab):
    return Table(lab.motor(), lab.clock)


@pytest.fixture(params=["ets-2090", "emcenter"])
def connect(request, lab):
    def connect(table):
        controller = Ets2090(table) if request.param == "ets-2090" else EmCenter({"1A": table})
        return lab.open(request.param, address=lab.serve(controller).visa)

    return connect


def test_it_waits_for_a_late_start_and_never_blocks_a_stop(lab, table, connect):
    assert lab.move(connect(table), azimuth=-12.5) == {"azimuth": -12.5}
    assert b"DIR?" not in lab.heard
    assert b"*WAI" not in lab.heard


def test_the_2090_keeps_decimals_after_a_power_cut(lab, table):
    controller = Ets2090(table)
    driver = lab.open("ets-2090", address=lab.serve(controller).visa)
    controller.power_on()
    assert lab.move(driver, azimuth=7.5) == {"azimuth": 7.5}


def test_a_2090_that_does_not_tell_its_limits_still_works(lab, table):
    query = table.query
    table.query = lambda command, decimals: None if command == "CL?" else query(command, decimals)
    driver = lab.open("ets-2090", address=lab.serve(Ets2090(table)).visa, timeout=1)
    assert driver.limits() == {}
    assert lab.move(driver, azimuth=7.5) == {"azimuth": 7.5}


def test_a_target_outside_the_limits_is_never_sent(lab, table, connect):
    table.limits = (-10, 10)
    driver = connect(table)
    assert driver.limits() == {"azimuth": (-10, 10)}
    with pytest.raises(InstrumentError, match="allows -10° to 10°"):
        driver.start_move({"azimuth": 11})
    assert b"SK" not in lab.heard


def test_a_refusal_is_noticed_and_shifts_no_later_reply(lab, table, connect):
    driver = connect(table)
    table.limits = (-10, 10)
    with pytest.raises(InstrumentError, match=r"outside the table's limits|'ERROR 351'"):
        driver.start_move({"azimuth": 11})
    assert lab.move(driver, azimuth=9) == {"azimuth": 9}


@pytest.mark.parametrize(("fault", "words"), [("stall", "not moving"), ("limit", "a hard limit")])
def test_faults_are_named(lab, table, connect, fault, words):
    driver = connect(table)
    table.motor.next_fault = fault
    with pytest.raises(MotionError, match=f"azimuth has stopped at 20°: .*{words}"):
        lab.move(driver, azimuth=40)


def test_an_old_fault_does_not_block_the_first_move(lab, table, connect, caplog):
    table.errors = 1 << 5
    assert lab.move(connect(table), azimuth=3) == {"azimuth": 3}
    assert "hard limit" in caplog.text


def test_a_continuous_table_never_takes_the_short_way_against_the_cable(lab, connect):
    table = Table(lab.motor(), lab.clock, continuous=True)
    table.motor.speed = table.motor.acceleration = 500
    assert lab.move(connect(table), azimuth=350) == {"azimuth": 350}
    assert table.motor.angle == 350


def test_a_continuous_table_goes_through_nought_when_the_mount_says_that_it_wraps(lab, connect):
    table = Table(lab.motor(), lab.clock, continuous=True)
    table.motor.speed = table.motor.acceleration = 500
    mount = MountSettings(kind="turntable", azimuth={"wraps": True})
    lab.context.bench["mount"] = mount
    motion = Motion(mount, [connect(table)], lab.clock)
    for target in (-180, 180, -0.04, -10.1):
        assert motion.move_to({"azimuth": target})["azimuth"] == pytest.approx(target, abs=0.05)
        assert table.motor.angle == pytest.approx(target, abs=0.05)


def test_a_tower_is_not_taken_for_a_turntable(lab, table):
    with pytest.raises(InstrumentError, match="not a 2090's turntable"):
        lab.open("ets-2090", address=lab.serve(Ets2090(table, kind="TWR")).visa)


@pytest.mark.parametrize("acknowledges", [True, False])
@pytest.mark.parametrize(("line_end", "ending"), [("LF", b"\n"), ("CR", b"\r")])
def test_emcenter_firmware_and_line_ends(lab, table, acknowledges, line_end, ending):
    chassis = EmCenter({"2B": table}, acknowledges)
    chassis.command_end = ending
    address = lab.serve(chassis, terminal=True).visa
    driver = lab.open("emcenter", address=address, axes={"roll": "2B"}, line_end=line_end)
    assert lab.move(driver, roll=2.5) == {"roll": 2.5}
    assert b"2BSKP 2.5" + ending in lab.heard


def test_an_empty_slot_is_reported_in_the_chassis_own_words(lab, table):
    with pytest.raises(InstrumentError, match="1ACP\\? with 'ERROR 305'"):
        lab.open("emcenter", address=lab.serve(EmCenter({"2B": table})).visa)
