"""Receivers that give power only, with or without a signal generator."""

from typing import Any

from chamber.drivers import Driver, hookimpl
from chamber_plugins.scalar.power_meter import PowerMeter, PowerMeterSettings
from chamber_plugins.scalar.receiver import ScalarReceiver
from chamber_plugins.scalar.spectrum_analyser import SpectrumAnalyser, SpectrumAnalyserSettings


@hookimpl
def chamber_receivers() -> list[Driver[Any, ScalarReceiver]]:
    return [
        Driver(
            "spectrum-analyser",
            "A SCPI spectrum analyser, with an optional signal generator",
            SpectrumAnalyserSettings,
            SpectrumAnalyser,
        ),
        Driver(
            "power-meter",
            "A SCPI power meter or sensor, with an optional signal generator",
            PowerMeterSettings,
            PowerMeter,
        ),
    ]
