"""A SCPI signal generator, as the source of a steady tone."""

from contextlib import suppress

import numpy as np

from chamber.drivers import Clock, InstrumentError, VisaSettings
from chamber_plugins.receiving.readings import PowerDbm
from chamber_plugins.receiving.scpi import Scpi
from chamber_plugins.receiving.stretches import check_tuned

# Each model knows only some of these.
_MODULATION_SWITCHES = ("OUTP:MOD", "SOUR:MOD:STAT", "SOUR:PULM:STAT", "SOUR:IQ:STAT")
# A generator left sweeping still reads back its fixed frequency and level.
_STEADY = ("SOUR:FREQ:MODE CW", "SOUR:POW:MODE FIX")


class GeneratorSettings(VisaSettings):
    power_dbm: PowerDbm
    """The generator's level."""


class Generator:
    def __init__(self, settings: GeneratorSettings, clock: Clock) -> None:
        self.scpi = Scpi(settings, clock)
        self._power_dbm = settings.power_dbm
        self._on = False

    def close(self) -> None:
        if self._on:
            with suppress(InstrumentError):
                self.switch_off()
        self.scpi.link.close()

    def prepare(self) -> float:
        """Returns the level that it took, in dBm."""
        for command in _STEADY:
            self.scpi.accepts(command)
        for header in _MODULATION_SWITCHES:
            if self.scpi.accepts(f"{header} OFF"):
                self.scpi.expect(f"{header}?", "OFF")
        return self.scpi.set_power("SOUR:POW", self._power_dbm)

    def tune(self, frequency_hz: float) -> float:
        """Returns the frequency that it took, once it has settled there."""
        self.scpi.complete(f"SOUR:FREQ {frequency_hz:.15g}")
        tuned_hz = self.scpi.number("SOUR:FREQ?")
        check_tuned(self.scpi.name, np.array([frequency_hz]), np.array([tuned_hz]))
        return tuned_hz

    def switch_on(self) -> None:
        self._on = True
        self.scpi.complete("OUTP:STAT ON")
        self.scpi.expect("OUTP:STAT?", "ON")

    def check_on(self) -> None:
        """A generator's protection can switch it off, and the receiver would then read noise."""
        if not self.scpi.number("OUTP:STAT?"):
            raise InstrumentError(f"The output of the generator at {self.scpi.name} has gone off.")

    def switch_off(self) -> None:
        self.scpi.switch_off(["OUTP:STAT OFF"], "OUTP:STAT?", "OFF")
        self._on = False
