import re
from pathlib import Path

from chamber.plugins import installed_plugins
from tests.plugins.receivers.bench import EVERY_EMULATOR

PAGE = Path(__file__).parents[3] / "docs" / "receivers.md"


def test_every_driver_setting_and_emulator_is_on_the_page():
    named = set(re.findall("`([^`\n]+)`", PAGE.read_text(encoding="utf-8")))
    drivers = [
        driver
        for driver in installed_plugins().collect("chamber_receivers")
        if driver.settings.__module__.startswith("chamber_plugins.")
    ]
    assert len(drivers) == 6
    for driver in drivers:
        assert {driver.name, *driver.settings.model_fields} <= named
    assert set(EVERY_EMULATOR) <= named
