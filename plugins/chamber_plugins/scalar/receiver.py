"""Steps a receiver of power, and its generator if it has one, through the frequencies."""

from abc import ABC, abstractmethod

import numpy as np

from chamber.arrays import Floats, Values
from chamber.drivers import Context, SweepSetup, VisaSettings
from chamber_plugins.receiving.readings import Averages, configured
from chamber_plugins.receiving.scpi import Scpi
from chamber_plugins.receiving.stretches import check_tuned
from chamber_plugins.scalar.generator import Generator, GeneratorSettings


class ScalarSettings(VisaSettings):
    generator: GeneratorSettings | None = None
    """Its address and power_dbm. Without one, the antenna must transmit by itself."""
    averages: Averages = 1
    """Readings for each frequency of a sample."""


def watts(level_dbm: Floats | float) -> Floats:
    return np.asarray(1e-3 * 10 ** (level_dbm / 10))


class ScalarReceiver(ABC):
    """With a generator it gives |S21|², and without one, watts."""

    frequency_header: str

    def __init__(self, settings: ScalarSettings, context: Context) -> None:
        self.scpi = Scpi(settings, context.clock)
        self.generator = settings.generator and Generator(settings.generator, context.clock)
        self.reading_s = 0.0
        self._averages = settings.averages
        self._frequencies_hz: Floats | None = None
        self._tuned_hz: float | None = None
        self._reference_w = 1.0

    @abstractmethod
    def prepare(self, frequencies_hz: Floats) -> dict[str, str | float]:
        """Set the receiver up, and return the settings that a calibration depends on."""

    @abstractmethod
    def read_watts(self) -> float:
        """One reading, begun after this call."""

    def open(self) -> None:
        self._frequencies_hz = None
        # The generator comes first, so that it can be switched off if the receiver is dead.
        if self.generator:
            self.generator.scpi.open()
        self.scpi.open()

    def close(self) -> None:
        if self.generator:
            self.generator.close()
        self.scpi.link.close()

    def identify(self) -> str:
        source = f" with {self.generator.scpi.identity}" if self.generator else ""
        return self.scpi.identity + source

    def configure(self, frequencies_hz: Floats) -> SweepSetup:
        self._frequencies_hz = self._tuned_hz = None
        self.scpi.send("INIT:CONT OFF")
        self.scpi.set("TRIG:SOUR", "IMM")
        settings = self.prepare(frequencies_hz)
        self.scpi.send("ABOR")
        if self.generator:
            settings["power_dbm"] = power_dbm = self.generator.prepare()
            self._reference_w = float(watts(power_dbm))
        tuned_hz = np.array([self._tune(frequency_hz) for frequency_hz in frequencies_hz])
        if self.generator:
            self.generator.switch_on()
        self._frequencies_hz = np.array(frequencies_hz, dtype=float)
        return SweepSetup(
            frequencies_hz=tuned_hz,
            sweep_time_s=self.reading_s * len(frequencies_hz) * self._averages,
            phase=False,
            unit="ratio" if self.generator else "watt",
            settings=settings,
        )

    def sweep(self) -> Values:
        powers_w = []
        for frequency_hz in configured(self._frequencies_hz):
            if frequency_hz != self._tuned_hz:
                self._tune(frequency_hz)
            powers_w.append(np.mean([self.read_watts() for _ in range(self._averages)]))
        if self.generator:
            self.generator.check_on()
        # In a null, a power meter's zero can leave its reading a little below nothing.
        return np.maximum(powers_w, 0.0)[:, None] / self._reference_w

    def stop(self) -> None:
        self._frequencies_hz = None
        try:
            if self.generator:
                self.generator.switch_off()
        finally:
            self.scpi.link.write("ABOR")

    def _tune(self, frequency_hz: float) -> float:
        self._tuned_hz = None
        tone_hz = self.generator.tune(frequency_hz) if self.generator else None
        tuned_hz = self.scpi.set_number(self.frequency_header, tone_hz or frequency_hz)
        check_tuned(self.scpi.name, np.array([frequency_hz]), np.array([tuned_hz]))
        self._tuned_hz = frequency_hz
        return tone_hz or tuned_hz
