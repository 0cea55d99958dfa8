"""Bad settings, dead links and strange replies, for all the drivers alike."""

import pytest
from pydantic import ValidationError

from chamber.drivers import InstrumentError, LinkError
from chamber_simulators import Rack
from tests.plugins.positioners.rigging import EMULATORS, let_it_brake
from tests.plugins.support import build, find_driver


@pytest.fixture(params=EMULATORS)
def served(request, lab):
    rack = lab.enter_context(Rack(clock=lab.clock))
    return rack, rack.positioners(request.param, ["azimuth"])[0]


@pytest.mark.parametrize(
    ("driver", "settings"),
    [
        ("grbl", {"axes": {"azimuth": "X\n$RST=*"}}),
        ("grbl", {"axes": {"azimuth": "X", "roll": "X"}}),
        ("grbl", {"axes": {}}),
        ("grbl", {"speed": "1\n$X"}),
        ("grbl", {"speed": float("nan")}),
        ("rotctld", {"address": "localhost:4533?logging=debug"}),
        ("rotctld", {"address": "localhost:99999"}),
        ("rotctld", {"axes": {"azimuth": "azimuth\nK"}}),
        ("ets-2090", {"axes": ["azimuth", "roll"]}),
        ("emcenter", {"axes": {"azimuth": "1A\n"}}),
        ("emcenter", {"axes": {"azimuth": "1ACW;1A"}}),
        ("emcenter", {"line_end": "\nREBOOT SYSTEM\n"}),
        ("maturo-ncd", {"axes": {"azimuth": "1 DV CW"}}),
        ("innco-co3000", {"axes": {"azimuth": "DT1 DV UP"}}),
        ("innco-co3000", {"axes": {"azimuth": "DT1\n"}}),
        ("diamond-d6050", {"steps_per_degree": {"roll": 320}}),
        ("diamond-d6050", {"steps_per_degree": {"roll": 0, "azimuth": 800}}),
        (
            "diamond-d6050",
            {
                "steps_per_degree": {"roll": 1, "azimuth": 1},
                "currents": {"roll": ["1\rX0RN+9", 1, 1]},
            },
        ),
    ],
)
def test_text_from_the_bench_file_cannot_become_a_command(driver, settings):
    with pytest.raises(ValidationError) as refusal:
        find_driver(driver).settings.model_validate({"address": "unused"} | settings)
    assert all(error["type"] != "missing" for error in refusal.value.errors())


def test_nobody_listening_is_a_link_error(lab, served):
    rack, table = served
    rack.close()
    with pytest.raises(LinkError, match=r"127\.0\.0\.1"):
        lab.open(**table)


@pytest.mark.parametrize("reply", [b"", b"\xff\x1b[2J nan\r\n" * 60], ids=["silence", "noise"])
def test_something_else_at_the_address_is_explained(lab, served, reply):
    rack, table = served
    rack.servers[0].device.receive = lambda data: reply
    driver = build(lab.context, **table, timeout=0.03)
    with pytest.raises(InstrumentError) as failure:
        driver.open()
    driver.close()
    assert str(failure.value).isprintable()


def test_a_stop_on_a_dropped_link_fails_aloud_and_works_on_a_new_one(lab, served):
    rack, table = served
    let_it_brake(rack.servers[0].device, lab.clock)
    driver = lab.open(**table)
    lab.set_off(driver, azimuth=170)
    rack.servers[0].drop()
    with pytest.raises(LinkError):
        driver.stop()
    driver.close()
    driver.open()
    driver.stop()
    assert 0 < lab.rest(driver)["azimuth"] == pytest.approx(rack.range.axes["azimuth"].true_angle)
    assert rack.range.axes["azimuth"].angle < 30
