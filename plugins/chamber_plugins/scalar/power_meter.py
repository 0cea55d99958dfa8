"""A power meter, or a sensor that takes SCPI itself."""

from pydantic import Field

from chamber.arrays import Floats
from chamber.drivers import Context, Duration, InstrumentError
from chamber_plugins.receiving.readings import not_a_reading
from chamber_plugins.scalar.receiver import ScalarReceiver, ScalarSettings

# These make a reading wait for a full filter, and not share it with earlier ones. Each model
# knows only some.
_FRESH_FILTER = ("TRIG:DEL:AUTO ON", "SENS:AVER:TCON REP")
_TYPICAL_READING_S = 0.05
_HIGHEST_W = 500.0


class PowerMeterSettings(ScalarSettings):
    max_reading_time: Duration = Field(default=60.0, le=3600)
    """How long a reading may take. With automatic averaging, a weak one takes many seconds."""


class PowerMeter(ScalarReceiver):
    frequency_header = "SENS:FREQ"

    def __init__(self, settings: PowerMeterSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.reading_s = _TYPICAL_READING_S
        self._allowed_s = settings.max_reading_time

    def prepare(self, frequencies_hz: Floats) -> dict[str, str | float]:
        if len(frequencies_hz) > 1 and not self.generator:
            raise InstrumentError(
                "A power meter cannot tell one frequency from another. Scan one frequency, or "
                "give [receiver.generator] so that the source can be stepped."
            )
        # In dBm, a reading below the meter's zero would be an error.
        self.scpi.set("UNIT:POW", "W")
        for command in _FRESH_FILTER:
            self.scpi.accepts(command)
        return {}

    def read_watts(self) -> float:
        self.scpi.complete("INIT", self._allowed_s)
        power_w = self.scpi.number("FETC?")
        # An overloaded sensor still gives a number.
        self.scpi.check_events("FETC?")
        if abs(power_w) > _HIGHEST_W:
            raise not_a_reading(self.scpi.name, power_w)
        return power_w
