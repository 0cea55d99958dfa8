"""ETS-Lindgren turntables, on a 2090 or on an EMCenter's EMControl card."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from chamber.drivers import (
    Axis,
    Context,
    Driver,
    InstrumentError,
    LinkError,
    MotionError,
    Positioner,
    VisaLink,
    VisaSettings,
    hookimpl,
)
from chamber_plugins.positioning.common import ONE_CHANNEL_EACH, flag, number
from chamber_plugins.positioning.turntables import Turntables

log = logging.getLogger(__name__)

SlotAndLetter = Annotated[str, Field(pattern=r"^[1-7][AB]$")]

_LINE_ENDS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}
_OUT_OF_RANGE, _UNKNOWN_COMMAND = 1 << 4, 1 << 5
_FAULT_BITS = {
    1: "its settings are lost",
    2: "the motor is not moving",
    3: "the motor did not stop",
    4: "it moved the wrong way",
    5: "it has met a hard limit",
    6: "it has passed a polarisation limit",
}


class Ets2090Settings(VisaSettings):
    axes: tuple[Axis] = ("azimuth",)
    """The one axis at this address. A 2090's second device has an address of its own."""


class EmCenterSettings(VisaSettings):
    axes: Annotated[Mapping[Axis, SlotAndLetter], ONE_CHANNEL_EACH] = {"azimuth": "1A"}
    """The card's slot and the device's letter for each axis."""
    line_end: Literal["LF", "CR", "CRLF"] = "LF"
    """What ends a command. The manuals of the card and the chassis disagree."""


class _Table(ABC):
    """What the two controllers have in common."""

    def __init__(self, link: VisaLink, axis: Axis) -> None:
        self._link = link
        self._axis = axis

    def prepare(self) -> tuple[float, float] | None:
        if faults := self._faults():
            log.warning("The turntable for %s had a fault, now cleared: %s.", self._axis, faults)
        return number(self._query("CL?"), "a limit"), number(self._query("WL?"), "a limit")

    def read(self) -> tuple[float, bool]:
        # Not DIR?, which reads 0 during a reversal, nor *WAI, which would hold up a stop.
        busy = not flag(self._query("*OPC?"), "its completion flag")
        angle = number(self._query("CP?"), "its position")
        if faults := self._faults():
            raise MotionError(f"{self._axis} has stopped at {angle:g}°: {faults}.")
        return angle, busy

    def seek(self, target: float, upwards: bool) -> None:
        # A plain SK lets a continuous table choose its way round, and so wind up the cable.
        self._command(f"SK{'P' if upwards else 'N'} {target:.1f}")

    def halt(self) -> None:
        self._command("ST")

    def _faults(self) -> str:
        """Reading them clears them. Until then, nothing moves."""
        bits = int(number(self._query("ERR?"), "its error register"))
        found = [_FAULT_BITS.get(bit, f"error bit {bit}") for bit in range(16) if bits >> bit & 1]
        return " and ".join(found)

    @abstractmethod
    def _query(self, command: str) -> str: ...

    @abstractmethod
    def _command(self, command: str) -> None: ...


class _Table2090(_Table):
    def prepare(self) -> tuple[float, float] | None:
        identity = self._query("*IDN?")
        if "2090-TT" not in identity:
            raise InstrumentError(
                f"{self._link.address} is {identity[:60]!r}, not a 2090's turntable. Each of a "
                "2090's devices has its own address, by default 8 and 9."
            )
        self._link.write("N2")
        self._events()
        try:
            return super().prepare()
        except LinkError:
            # The queries for limits are known only from other models. It still enforces its own.
            if not self._events() & _UNKNOWN_COMMAND:
                raise
            return None

    def _events(self) -> int:
        return int(number(self._query("*ESR?"), "its event register"))

    def _query(self, command: str) -> str:
        return self._link.query(command)

    def _command(self, command: str) -> None:
        # The other device's user or a power cut can bring back N1, which drops the decimals.
        self._link.write("N2")
        self._link.write(command)
        events = self._events()
        if events & _UNKNOWN_COMMAND:
            raise InstrumentError(
                f"{self._link.address} does not know {command}. It needs firmware 2.3 or later."
            )
        if events & _OUT_OF_RANGE:
            cause = self._faults() or "it is outside the table's limits"
            raise MotionError(f"{self._link.address} refused {command}: {cause}.")


class _EmControlTable(_Table):
    def __init__(self, link: VisaLink, axis: Axis, device: str) -> None:
        super().__init__(link, axis)
        self._device = device

    def prepare(self) -> tuple[float, float] | None:
        if self._query("CP?").upper().endswith("CM"):
            raise InstrumentError(f"{self._device} is a mast. `axes` needs a turntable.")
        return super().prepare()

    def _query(self, command: str) -> str:
        return self._checked(command, self._link.query(self._device + command))

    def _command(self, command: str) -> None:
        # Not all firmware need say OK, so a query follows and shows where the replies end.
        self._link.write(self._device + command)
        reply = self._link.query(f"{self._device}CP?")
        if reply.startswith(("OK", "ERROR")):
            self._link.read(f"{self._device}CP?")
            self._checked(command, reply)

    def _checked(self, command: str, reply: str) -> str:
        if reply.startswith("ERROR"):
            # The manuals give different meanings to the same numbers.
            raise InstrumentError(
                f"{self._link.address} answered {self._device}{command} with {reply[:40]!r}. "
                f"Check that {self._device} is the turntable's slot and letter, and its limits."
            )
        return reply


class Ets2090(Turntables):
    def __init__(self, settings: Ets2090Settings, context: Context) -> None:
        link, (axis,) = VisaLink(settings), settings.axes
        super().__init__(link, {axis: _Table2090(link, axis)}, context)

    def identify(self) -> str:
        return self._link.query("*IDN?")


class EmCenter(Turntables):
    def __init__(self, settings: EmCenterSettings, context: Context) -> None:
        serial = {"baud_rate": 115200} if settings.address.upper().startswith("ASRL") else {}
        link = VisaLink(
            settings,
            write_termination=_LINE_ENDS[settings.line_end],
            read_termination="\n",
            **serial,
        )
        tables = {axis: _EmControlTable(link, axis, name) for axis, name in settings.axes.items()}
        super().__init__(link, tables, context)

    def identify(self) -> str:
        return self._link.query("*IDN?")


@hookimpl
def chamber_positioners() -> list[Driver[Any, Positioner]]:
    return [
        Driver("ets-2090", "A turntable on an ETS-Lindgren 2090", Ets2090Settings, Ets2090),
        Driver("emcenter", "Turntables on an ETS-Lindgren EMCenter", EmCenterSettings, EmCenter),
    ]
