"""Builds the instruments that a bench file names, and keeps their connections."""

import logging
from contextlib import ExitStack
from pathlib import Path

from chamber.drivers import Context
from chamber.drivers.protocols import Instrument
from chamber.scan.driving.locks import address_lock
from chamber.scan.driving.stoppable_clock import StoppableClock
from chamber.scan.settings.bench import BenchSettings

log = logging.getLogger(__name__)


class Instruments:
    """Nothing connects until it is first needed."""

    def __init__(self, settings: BenchSettings, folder: Path) -> None:
        self.settings = settings
        self.folder = folder
        positioners, receiver = settings.positioner_drivers(), settings.receiver_driver()
        drivers = [*positioners, receiver]
        tables = settings.context_tables()
        self.virtual = all(driver.simulated for driver, _ in drivers)
        """Nothing on it runs in real time, unless [simulator] asks for that."""
        speedup = getattr(tables["simulator"], "speedup", None) if self.virtual else 1.0
        self.clock = StoppableClock(speedup)
        context = Context(
            self.clock, lambda text: self.clock.control.ask(text), tables, folder=folder
        )
        self.positioners = [driver.build(own, context) for driver, own in positioners]
        self.receiver = receiver[0].build(receiver[1], context)
        self._open: set[int] = set()
        self._ever_open: set[int] = set()
        with ExitStack() as locks:
            for address in {str(getattr(own, "address", None) or "") for _, own in drivers} - {""}:
                locks.enter_context(address_lock(address))
            self._locks = locks.pop_all()

    def title(self, instrument: Instrument) -> str:
        if instrument is self.receiver:
            return "receiver"
        if len(self.positioners) == 1:
            return "positioner"
        return next(
            f"{' and '.join(one.axes)} positioner" for one in self.positioners if one is instrument
        )

    def is_open(self, instrument: Instrument) -> bool:
        return id(instrument) in self._open

    def was_ever_open(self, instrument: Instrument) -> bool:
        return id(instrument) in self._ever_open

    def connect(self, instrument: Instrument) -> None:
        if self.is_open(instrument):
            return
        try:
            instrument.open()
        except BaseException:
            self.disconnect(instrument)
            raise
        self._open.add(id(instrument))
        self._ever_open.add(id(instrument))

    def disconnect(self, instrument: Instrument) -> None:
        self._open.discard(id(instrument))
        try:
            instrument.close()
        except Exception:
            log.exception("the %s did not close", self.title(instrument))

    def close(self) -> None:
        with self._locks:
            for instrument in (*self.positioners, self.receiver):
                if self.is_open(instrument):
                    self.disconnect(instrument)
