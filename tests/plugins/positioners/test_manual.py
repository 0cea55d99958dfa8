import pytest

from chamber.drivers import Context, InstrumentError
from tests.plugins.support import build


def test_the_operator_is_asked_at_first_and_then_only_for_changes(lab):
    driver = lab.open("manual", axes=["roll", "probe"])
    lab.move(driver, roll=0, probe=-0.0)
    lab.move(driver, roll=0.001, probe=90)
    driver.close()
    driver.open()
    assert lab.move(driver, roll=0, probe=90) == {"roll": 0, "probe": 90}
    assert lab.asked == ["Turn roll to 0° and probe to 0° by hand.", "Turn probe to 90° by hand."]


def test_with_nobody_to_ask_it_does_not_pretend_to_have_turned():
    driver = build(Context(), "manual")
    with pytest.raises(InstrumentError, match=r"needs an operator.*roll to 15°"):
        driver.start_move({"roll": 15})
    assert driver.status().angles == {"roll": 0}
