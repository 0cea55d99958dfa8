import pytest

from chamber.drivers import InstrumentError
from chamber_simulators.emulators.maturo_innco import InncoCo3000, MaturoNcd, MaturoPackets, Table

MODELS = {
    "maturo-ncd": (MaturoNcd, {"azimuth": 1, "roll": 3}),
    "innco-co3000": (InncoCo3000, {"azimuth": "DT1", "roll": "DT3"}),
}


@pytest.fixture
def tables(lab):
    return {device: Table(lab.motor(), lab.clock) for device in (1, 3)}


@pytest.fixture(params=MODELS)
def connect(request, lab):
    kind, axes = MODELS[request.param]
    return lambda tables: lab.open(request.param, address=lab.serve(kind(tables)).visa, axes=axes)


@pytest.mark.parametrize("target", [0.1, 20])
def test_a_late_busy_flag_is_not_arrival(lab, tables, connect, target):
    driver = connect(tables)
    driver.start_move({"azimuth": target})
    assert not tables[1].registers()["BU"]
    assert driver.status().moving
    assert lab.rest(driver) == {"azimuth": target, "roll": 0}
    assert not tables[1].registers()["BU"]


def test_a_move_to_the_present_position_costs_no_time(lab, tables, connect):
    lab.move(connect(tables), azimuth=0, roll=0.01)
    assert lab.clock.now() == 0
    assert b"GO" not in lab.heard


def test_each_axis_selects_its_own_device(lab, tables, connect):
    assert lab.move(connect(tables), azimuth=-12.5, roll=7) == {"azimuth": -12.5, "roll": 7}
    assert [table.motor.angle for table in tables.values()] == [-12.5, 7]


def test_a_refusal_is_noticed_and_shifts_no_later_reply(lab, tables, connect):
    driver = connect(tables)
    assert driver.limits()["roll"] == (-200, 400)
    tables[1].limits = (-10, 10)
    with pytest.raises(InstrumentError, match=r"'E - V'.*out of range"):
        driver.start_move({"azimuth": 11})
    assert lab.move(driver, azimuth=9) == {"azimuth": 9, "roll": 0}


def test_a_missing_device_is_reported(tables, connect):
    del tables[3]
    with pytest.raises(InstrumentError, match=r"no such device|no device DT3\. It lists \['DT1'\]"):
        connect(tables)


def test_the_innco_is_given_back_to_its_front_panel(lab, tables):
    controller = InncoCo3000(tables)
    driver = lab.open("innco-co3000", address=lab.serve(controller).visa)
    assert controller.remote
    driver.close()
    assert not controller.remote


def test_the_maturo_that_takes_one_command_a_connection(lab, tables):
    address = lab.serve(MaturoPackets(tables)).visa
    driver = lab.open("maturo-ncd", address=address, connection_per_command=True)
    driver.start_move({"azimuth": 5})
    for _ in range(2):
        lab.clock.sleep(5)
        status = driver.status()
    assert status.angles == {"azimuth": 5}
    assert b"\n" not in lab.heard
