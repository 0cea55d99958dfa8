"""The instruments as one job uses them: a lost link is mended, and a bad reading never passes."""

import logging
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from chamber.arrays import Complexes, Floats, Values
from chamber.drivers import (
    Arrangement,
    BadReadingError,
    InstrumentError,
    LinkError,
    MeasuresReflection,
    Positioner,
    Receiver,
    StandsInForOperator,
    SweepSetup,
)
from chamber.drivers.protocols import Instrument
from chamber.scan.driving.control import Control
from chamber.scan.driving.controllers import Angles
from chamber.scan.driving.instruments import Instruments
from chamber.scan.driving.motion import Motion
from chamber.scan.driving.setups import check_setup, setup_changes
from chamber.scan.driving.signals import uninterrupted
from chamber.scan.planning.route import Route

log = logging.getLogger(__name__)

T = TypeVar("T")

# Instruments say "no value" with numbers such as 9.91e37.
_LARGEST_READING = 1e30
# An instrument that has never answered is more likely off than unlucky.
_FIRST_CONTACT_RETRIES = 2
# A move that gains ground between faults gets its retries back, but only this many times.
_RENEWALS = 10


class Rig:
    def __init__(self, instruments: Instruments) -> None:
        self.instruments = instruments
        self.settings = instruments.settings
        self.clock = instruments.clock
        self.motion = Motion(
            self.settings.mount,
            instruments.positioners,
            self.clock,
            None if instruments.virtual else instruments.folder / "turns.json",
        )
        self.on_fault: Callable[[str], None] = lambda message: log.warning("%s", message)
        self.rearranged = False
        self._receiver = instruments.receiver
        self._asked_hz: Floats | None = None
        self._setup: SweepSetup | None = None
        self._configured = False

    def identify(self) -> dict[str, str]:
        everything = (*self.instruments.positioners, self._receiver)
        return {self.instruments.title(one): self.identify_one(one) for one in everything}

    def position(self) -> Angles:
        return self._with_mount(self.motion.position)

    def move_to(self, angles: Angles) -> Angles:
        return self._with_mount(lambda: self.motion.move_to(angles))

    def home(self) -> Angles:
        return self._with_mount(self.motion.home)

    def check_limits(self, route: Route) -> None:
        self._with_mount(lambda: self.motion.check_limits(route))

    def configure(self, frequencies_hz: Floats) -> SweepSetup:
        self._asked_hz, self._setup, self._configured = frequencies_hz, None, False
        return self._with_receiver(lambda setup: setup)

    def sweep(self) -> Values:
        def read(setup: SweepSetup) -> Values:
            sweep = _checked(self._receiver.sweep(), (len(setup.frequencies_hz), setup.ports))
            if np.iscomplexobj(sweep) and not setup.phase:
                raise InstrumentError("The receiver's driver promised powers, and gave fields.")
            return sweep.astype(complex if setup.phase else float)

        return self._with_receiver(read)

    def reflection(self) -> Complexes | None:
        def read(setup: SweepSetup) -> Complexes | None:
            if not isinstance(self._receiver, MeasuresReflection):
                return None
            s11 = self._receiver.reflection()
            return None if s11 is None else _checked(s11, (len(setup.frequencies_hz),))

        return self._with_receiver(read)

    def arrange(self, arrangement: Arrangement, instruction: str) -> None:
        """Have the operator change the range."""
        if isinstance(self._receiver, StandsInForOperator):
            self.rearranged = True
            self._receiver.arrange(arrangement, instruction)
        else:
            self.clock.control.ask(instruction)

    def halt(self) -> list[str]:
        """Stop the axes, then switch the source off. Returns the instruments that did not obey."""
        with uninterrupted(), self.clock.obeying(Control()):
            used = any(self.instruments.was_ever_open(one) for one in self.instruments.positioners)
            deaf = self.motion.halt() if used else []
            # The source goes off before any slow attempt to reach a lost controller.
            return self.source_off() + [
                self.instruments.title(one) for one in deaf if not self._stop_anew(one)
            ]

    def source_off(self) -> list[str]:
        asked, self._asked_hz, self._configured = self._asked_hz, None, False
        if asked is None:
            return []
        with uninterrupted(), self.clock.obeying(Control()):
            try:
                self._receiver.stop()
            except Exception:
                return [] if self._stop_anew(self._receiver) else ["receiver"]
        return []

    def identify_one(self, instrument: Instrument) -> str:
        def ask() -> str:
            self.instruments.connect(instrument)
            return str(instrument.identify())

        return self._persist(ask, lambda: instrument)

    def _stop_anew(self, instrument: Positioner | Receiver) -> bool:
        if not self.instruments.was_ever_open(instrument):
            return True
        try:
            self.instruments.disconnect(instrument)
            self.instruments.connect(instrument)
            instrument.stop()
        except Exception as error:
            log.error("could not stop the %s: %s", self.instruments.title(instrument), error)
            self.instruments.disconnect(instrument)
            return False
        return True

    def _with_mount(self, action: Callable[[], T]) -> T:
        positioners = self.instruments.positioners

        def connected() -> T:
            for positioner in positioners:
                self.motion.talking_to = positioner
                self.instruments.connect(positioner)
            return action()

        return self._persist(connected, lambda: self.motion.talking_to or positioners[0])

    def _with_receiver(self, action: Callable[[SweepSetup], T]) -> T:
        return self._persist(lambda: action(self._ready_setup()), lambda: self._receiver)

    def _ready_setup(self) -> SweepSetup:
        if self._setup and self._configured:
            return self._setup
        assert self._asked_hz is not None
        self.instruments.connect(self._receiver)
        setup = self._receiver.configure(self._asked_hz)
        check_setup(setup, self._asked_hz, self.settings)
        if self._setup and (changes := setup_changes(self._setup, setup)):
            raise InstrumentError(f"The receiver came back changed: {'; '.join(changes)}.")
        self._setup, self._configured = setup, True
        return setup

    def _persist(self, action: Callable[[], T], culprit: Callable[[], Instrument]) -> T:
        in_a_row = in_all = 0
        while True:
            self.clock.control.check()
            before = self.motion.angles
            try:
                return action()
            except (LinkError, OSError) as error:
                instrument, faults = culprit(), self.settings.faults
                # Reconnecting empties the link, so a late reply cannot pass for the next one.
                self.instruments.disconnect(instrument)
                self._configured &= instrument is not self._receiver
                in_a_row = in_a_row + 1 if self.motion.angles == before else 1
                in_all += 1
                retries = faults.retries
                if not self.instruments.was_ever_open(instrument):
                    retries = min(retries, _FIRST_CONTACT_RETRIES)
                what = f"The {self.instruments.title(instrument)} failed"
                cause = str(error).rstrip(".") or type(error).__name__
                if in_a_row > retries or in_all > _RENEWALS * retries:
                    times = f" {in_all} times" if in_all > 1 else ""
                    raise LinkError(f"{what}{times}: {cause}.") from error
                self.on_fault(f"{what}: {cause}. Reconnecting.")
                self.clock.sleep(faults.retry_wait)


def _checked(reading: Values, shape: tuple[int, ...]) -> Values:
    reading = np.asarray(reading)
    if reading.shape != shape:
        raise BadReadingError(f"its reading has the shape {reading.shape} instead of {shape}")
    if not np.abs(reading).max() < _LARGEST_READING:
        raise BadReadingError("its reading holds values that are not data")
    return reading
