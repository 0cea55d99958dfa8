"""What SCPI instruments have in common: settings, the error queue and operation complete."""

import math
import re
from collections import deque
from collections.abc import Callable
from typing import Any

from chamber_simulators.emulators.scpi_grammar import (
    Call,
    Handler,
    ScpiError,
    commands_in,
    header_pattern,
)
from chamber_simulators.emulators.serving import Device
from chamber_simulators.virtual_range import VirtualRange

NOT_A_NUMBER = 9.91e37

_LONGEST_LINE = 1_000_000
_LONGEST_ERROR_QUEUE = 30
_ERROR_TEXTS = {
    -104: "Data type error",
    -109: "Missing parameter",
    -113: "Undefined header",
    -114: "Header suffix out of range",
    -211: "Trigger ignored",
    -213: "Init ignored",
    -214: "Trigger deadlock",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -230: "Data corrupt or stale",
    -231: "Data questionable",
}
_OPERATION_COMPLETE, _EXECUTION_ERROR, _COMMAND_ERROR, _POWER_ON = 1, 16, 32, 128


class ScpiDevice(Device):
    """A query that fails gets no reply. Settings and errors outlast a connection."""

    identity: str
    no_error = '+0,"No error"'
    argument_separator = ","
    reply_separator = b";"
    channel = 1
    """The one channel that exists."""

    def __init__(self, virtual_range: VirtualRange) -> None:
        self.range = virtual_range
        self.errors: list[int] = []
        self._events = _POWER_ON
        self._handlers: list[tuple[re.Pattern[str], Handler]] = []
        self._unfinished = b""
        self._waiting: deque[str] = deque()
        self._replies: list[bytes] = []
        self._ends_s = -math.inf
        self._when_done: Callable[[], None] | None = None
        self._awaited = False
        self._flag_when_done = False
        self.on("*IDN?", lambda _: self.identity)
        self.on("*CLS", self._clear_status)
        self.on("*ESR?", self._read_events)
        self.on("*OPC", lambda _: setattr(self, "_flag_when_done", True))
        self.on("*OPC?", lambda _: "1")
        self.on("*WAI", lambda _: None)
        self.add_error_queue()

    def add_error_queue(self) -> None:
        self.on("SYSTem:ERRor[:NEXT]?", self._next_error)

    def on(self, form: str, handler: Handler) -> None:
        """A later handler for a header replaces an earlier one."""
        self._handlers.insert(0, (header_pattern(form), handler))

    def setting(self, form: str, name: str, parse: Callable[[Call], Any]) -> None:
        """A command and its query, for the attribute of this name."""

        def change(call: Call) -> None:
            setattr(self, name, parse(call))
            self.changed(name)

        self.on(form, change)
        self.on(f"{form}?", lambda _: self.show(getattr(self, name)))

    def changed(self, name: str) -> None:
        """A setting has been given a value."""

    def show(self, value: float | str) -> str:
        if isinstance(value, float):
            return f"{value:+.11E}"
        return str(int(value) if isinstance(value, bool) else value)

    @property
    def busy(self) -> bool:
        return self._when_done is not None

    def begin(self, seconds: float, when_done: Callable[[], None], awaited: bool = True) -> None:
        """Start an operation that overlaps later commands. *OPC sees it only if it is awaited."""
        self._ends_s = self.range.clock.now() + seconds
        self._when_done, self._awaited = when_done, awaited

    def abort(self) -> None:
        self._when_done = None

    def report(self, code: int) -> None:
        self.errors = [*self.errors, code][:_LONGEST_ERROR_QUEUE]
        self._events |= _COMMAND_ERROR if code > -200 else _EXECUTION_ERROR

    def connect(self) -> bytes:
        self._unfinished = b""
        self._waiting.clear()
        self._replies.clear()
        return b""

    def receive(self, data: bytes) -> bytes:
        *lines, rest = (self._unfinished + data).split(b"\n")
        self._unfinished = rest[:_LONGEST_LINE]
        for line in lines:
            self._waiting += [*commands_in(line.decode("latin-1")), "\n"]
        return self.poll()

    def poll(self) -> bytes:
        output = b""
        self._advance()
        while self._waiting:
            if self._waiting[0].upper() in ("*OPC?", "*WAI") and self.busy and self._awaited:
                break
            command = self._waiting.popleft()
            if command != "\n":
                self._execute(command)
                self._advance()
            elif self._replies:
                output += self.reply_separator.join(self._replies) + b"\n"
                self._replies.clear()
        return output

    def _advance(self) -> None:
        if self._when_done and self.range.clock.now() >= self._ends_s:
            finish, self._when_done = self._when_done, None
            finish()
        if self._flag_when_done and not (self.busy and self._awaited):
            self._flag_when_done = False
            self._events |= _OPERATION_COMPLETE

    def _execute(self, command: str) -> None:
        header, _, rest = command.partition(" ")
        arguments = [each.strip() for each in rest.split(self.argument_separator) if each.strip()]
        try:
            reply = self._dispatch(header.upper(), arguments)
        except ScpiError as error:
            self.report(error.code)
        else:
            if reply is not None:
                self._replies.append(reply.encode("latin-1") if isinstance(reply, str) else reply)

    def _dispatch(self, header: str, arguments: list[str]) -> str | bytes | None:
        for pattern, handler in self._handlers:
            if match := pattern.fullmatch(header):
                numbers = {name: int(digits or 1) for name, digits in match.groupdict().items()}
                if numbers.get("channel", self.channel) != self.channel:
                    raise ScpiError(-114)
                return handler(Call(arguments, numbers.get("suffix", 1)))
        raise ScpiError(-113)

    def _clear_status(self, _: Call) -> None:
        self.errors.clear()
        self._events, self._flag_when_done = 0, False

    def _read_events(self, _: Call) -> str:
        events, self._events = self._events, 0
        return str(events)

    def _next_error(self, _: Call) -> str:
        if not self.errors:
            return self.no_error
        code = self.errors.pop(0)
        return f'{code},"{_ERROR_TEXTS[code]}"'
