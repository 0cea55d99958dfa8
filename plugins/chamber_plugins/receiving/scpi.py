"""A conversation with a SCPI instrument, in which nothing is taken on trust."""

import time

from chamber.arrays import Floats
from chamber.drivers import (
    BadReadingError,
    Clock,
    InstrumentError,
    LinkError,
    VisaLink,
    VisaSettings,
)
from chamber_plugins.receiving.readings import (
    check_bandwidth,
    not_a_reading,
    parse_numbers,
    printable,
)

_COMPLETE = 0b1
_ERRORS = 0b111100
_NOT_A_NUMBER = 9e37
_SHORTEST_POLL_S, _LONGEST_POLL_S = 0.0005, 0.05
_SPELLINGS = {"ON": "1", "OFF": "0"}


class Scpi:
    def __init__(self, settings: VisaSettings, clock: Clock, error_queue: bool = True) -> None:
        self.link = VisaLink(settings)
        self.name = settings.address
        self.identity = ""
        self._timeout_s = settings.timeout
        self._clock = clock
        self._error_queue = error_queue

    def open(self) -> None:
        self.link.open()
        self.identity = printable(self.link.query("*IDN?"))

    def send(self, command: str) -> None:
        if not self.accepts(command):
            raise InstrumentError(f"{self.name} refused {command[:80]}{self._last_error()}.")

    def accepts(self, command: str) -> bool:
        self.link.write("*CLS")
        self.link.write(command)
        return not self._events() & _ERRORS

    def text(self, query: str) -> str:
        return printable(self.link.query(query), longest=100_000)

    def number(self, query: str) -> float:
        number = float(self.numbers(query, 1)[0])
        if not abs(number) < _NOT_A_NUMBER:
            raise not_a_reading(self.name, number)
        return number

    def numbers(self, query: str, count: int) -> Floats:
        return parse_numbers(self.name, self.link.query(query).split(","), count)

    def set(self, header: str, word: str) -> None:
        """Set a keyword or a switch, given in its short form, and read it back."""
        self.send(f"{header} {word}")
        self.expect(f"{header}?", word)

    def expect(self, query: str, word: str) -> None:
        reply = self.text(query)
        if reply.upper().replace("+", "").replace(" ", "") not in (word, _SPELLINGS.get(word)):
            raise InstrumentError(f"{self.name} answers {reply[:60]} to {query}, and not {word}.")

    def set_number(self, header: str, value: float | None) -> float:
        """What the instrument made of the value. With None, what it already has."""
        if value is not None:
            self.send(f"{header} {value:.15g}")
        return self.number(f"{header}?")

    def set_power(self, header: str, power_dbm: float | None) -> float:
        given_dbm = self.set_number(header, power_dbm)
        if power_dbm is not None and abs(given_dbm - power_dbm) > 0.051:
            raise InstrumentError(
                f"{self.name} was asked for {power_dbm:g} dBm and took {given_dbm:g} dBm. "
                "Choose a level within its range."
            )
        return given_dbm

    def set_bandwidth(self, header: str, bandwidth_hz: float | None) -> float:
        given_hz = self.set_number(header, bandwidth_hz)
        if given_hz <= 0:
            raise not_a_reading(self.name, given_hz)
        check_bandwidth(self.name, bandwidth_hz or given_hz, given_hz)
        return given_hz

    def complete(self, command: str, allowed_s: float = 0.0) -> None:
        """Start an operation and wait for its end, for this long beyond the timeout.

        Polling leaves the instrument free to hear a stop, as *OPC? would not. It also shows a
        trigger that was ignored, after which the data would be the last sweep's.
        """
        for line in ("*CLS", command, "*OPC"):
            self.link.write(line)
        began_s = time.monotonic()
        while True:
            waited_s = time.monotonic() - began_s
            if self.check_events(command, allowed_s) & _COMPLETE:
                return
            if waited_s > allowed_s + self._timeout_s:
                raise LinkError(
                    f"{self.name} had not finished {command} after {waited_s:.3g} s. If it needs "
                    "longer, raise `timeout`."
                )
            self._clock.sleep(min(max(waited_s / 30, _SHORTEST_POLL_S), _LONGEST_POLL_S))

    def check_events(self, command: str, allowed_s: float = 0.0) -> int:
        """The event register, unless it shows that a measurement has gone wrong."""
        events = self._events(allowed_s)
        if events & _ERRORS:
            raise BadReadingError(f"{self.name} failed at {command}{self._last_error()}.")
        return events

    def switch_off(self, commands: list[str], query: str, word: str) -> None:
        """For a driver's stop. It waits on no clock, and tries again on a link that had dropped."""
        for last_try in (False, True):
            try:
                for command in commands:
                    self.link.write(command)
                return self.expect(query, word)
            except LinkError:
                if last_try:
                    raise

    def _events(self, allowed_s: float = 0.0) -> int:
        # A long run of prompt replies must not keep a stop out.
        self._clock.sleep(0)
        # Some instruments answer nothing until the operation has ended.
        reply = self.link.query("*ESR?", extra_s=allowed_s, clock=self._clock)
        if not reply.removeprefix("+").isdecimal() or len(reply) > 4:
            raise BadReadingError(f'{self.name} answered "{printable(reply, 60)}" to *ESR?.')
        return int(reply)

    def _last_error(self) -> str:
        return f" ({printable(self.link.query('SYST:ERR?'))})" if self._error_queue else ""
