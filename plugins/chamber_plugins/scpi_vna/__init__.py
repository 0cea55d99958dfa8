"""SCPI network analysers: Keysight PNA and ENA, R&S ZNB, and Copper Mountain."""

from chamber.drivers import Driver, hookimpl
from chamber_plugins.scpi_vna.driver import ScpiVna
from chamber_plugins.scpi_vna.settings import ScpiVnaSettings


@hookimpl
def chamber_receivers() -> list[Driver[ScpiVnaSettings, ScpiVna]]:
    summary = "Keysight PNA and ENA, R&S ZNB and Copper Mountain network analysers"
    return [Driver("scpi-vna", summary, ScpiVnaSettings, ScpiVna)]
