"""The connection to a simulated instrument, which fails as often as it is told to."""

import random

from chamber.drivers import Clock, LinkError
from chamber_simulators.journal import Journal
from chamber_simulators.settings import SimulatorSettings

TIMEOUT_S = 1.0


class UnreliableLink:
    def __init__(
        self, instrument: str, settings: SimulatorSettings, clock: Clock, journal: Journal
    ) -> None:
        self.is_open = False
        self._instrument = instrument
        self._faults = settings.faults
        self._clock = clock
        self._journal = journal
        self._random = random.Random(f"{instrument} {settings.seed}")

    def require_open(self) -> None:
        if not self.is_open:
            raise LinkError(f"The simulated {self._instrument} is not connected.")

    def send(self) -> None:
        """A command goes out, unless the link drops."""
        self.require_open()
        if self._strikes("drop", self._faults.drop_rate):
            self.is_open = False
            raise LinkError(f"The link to the simulated {self._instrument} dropped.")

    def await_reply(self) -> None:
        """The command has been carried out, but its reply may not come in time."""
        if self._strikes("timeout", self._faults.timeout_rate):
            self._clock.sleep(TIMEOUT_S)
            raise LinkError(f"The simulated {self._instrument} did not answer in {TIMEOUT_S:g} s.")

    def garbles(self) -> bool:
        return self._strikes("invalid", self._faults.invalid_rate)

    def _strikes(self, kind: str, rate: float) -> bool:
        strikes = self._random.random() < rate
        if strikes:
            self._journal.write("fault", instrument=self._instrument, kind=kind)
        return strikes
