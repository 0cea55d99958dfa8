"""Turntables on a maturo NCD or an innco CO3000, which share a register language."""

import contextlib
import time
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from chamber.drivers import (
    Axis,
    BadReadingError,
    Clock,
    Context,
    Driver,
    InstrumentError,
    Positioner,
    VisaLink,
    VisaSettings,
    hookimpl,
)
from chamber_plugins.positioning.common import ONE_CHANNEL_EACH, flag, number
from chamber_plugins.positioning.turntables import Turntables

DeviceNumber = Annotated[int, Field(ge=0, le=99, strict=True)]
DeviceName = Annotated[str, Field(pattern=r"^[A-Z]{1,3}[0-9]{1,2}$")]

_PACKET_PAUSE_S = 0.1
_ERRORS = {"S": "bad syntax", "V": "a value out of range", "D": "no such device", "P": "no power"}


class MaturoSettings(VisaSettings):
    axes: Annotated[Mapping[Axis, DeviceNumber], ONE_CHANNEL_EACH] = {"azimuth": 1}
    """The controller's device number for each axis."""
    connection_per_command: bool = False
    """For controllers on TCP port 200 that take one command a connection and end with NUL."""


class InncoSettings(VisaSettings):
    axes: Annotated[Mapping[Axis, DeviceName], ONE_CHANNEL_EACH] = {"azimuth": "DT1"}
    """The controller's device name for each axis, as it lists them."""


def _query(link: VisaLink, command: str) -> str:
    reply = link.query(command)
    if reply.startswith("E -"):
        link.hang_up()  # A maturo's refusal is of an earlier command, so a reply is still to come.
        cause = _ERRORS.get(reply[3:].strip(), "see its manual")
        raise InstrumentError(f"{link.address} reported {reply[:20]!r} at {command}: {cause}.")
    return reply


class _PacketLink(VisaLink):
    def __init__(self, settings: VisaSettings) -> None:
        super().__init__(settings, write_termination="", read_termination="\0")

    def write(self, command: str) -> None:
        super().write(command)
        time.sleep(_PACKET_PAUSE_S)  # Or the command is lost.
        self.hang_up()

    def query(self, command: str, *, extra_s: float = 0.0, clock: Clock | None = None) -> str:
        super().write(command)
        reply = self.read(command)
        self.hang_up()
        return reply


class _MaturoTable:
    """The controller remembers which device is selected, so every exchange selects its own."""

    def __init__(self, link: VisaLink, device: int) -> None:
        self._link = link
        self._select = f"LD {device} DV"

    def prepare(self) -> tuple[float, float]:
        self._link.write(self._select)
        low, high = (number(_query(self._link, name), "a limit") for name in ("CL", "WL"))
        return low, high

    def read(self) -> tuple[float, bool]:
        self._link.write(self._select)
        busy = flag(_query(self._link, "BU"), "its busy flag")
        return number(_query(self._link, "RP"), "its position"), busy

    def seek(self, target: float, upwards: bool) -> None:
        self._link.write(self._select)
        self._link.write(f"LD {target:g} DG NP GO")
        _query(self._link, "BU")  # Brings out a refusal.

    def halt(self) -> None:
        self._link.write(self._select)
        self._link.write("ST")
        _query(self._link, "BU")  # A write alone would not show that the link had dropped.


class Maturo(Turntables):
    def __init__(self, settings: MaturoSettings, context: Context) -> None:
        link = _PacketLink(settings) if settings.connection_per_command else VisaLink(settings)
        tables = {axis: _MaturoTable(link, device) for axis, device in settings.axes.items()}
        super().__init__(link, tables, context)

    def identify(self) -> str:
        return _query(self._link, "*IDN?")


class _InncoTable:
    def __init__(self, link: VisaLink, name: str) -> None:
        self._link = link
        self._name = name
        self._index = 0

    def prepare(self) -> tuple[float, float]:
        devices = [device.strip() for device in _query(self._link, "*OPT?").split(",")]
        if self._name not in devices:
            raise InstrumentError(
                f"{self._link.address} has no device {self._name}. It lists "
                f"{[device for device in devices if device != '0']}: correct `axes`."
            )
        if self._name.rstrip("0123456789") in ("MA", "X", "Y", "Z"):
            raise InstrumentError(f"{self._name} moves in centimetres. `axes` needs a turntable.")
        self._index = devices.index(self._name)
        self._select()
        low, high = (number(_query(self._link, name), "a limit") for name in ("CL", "WL"))
        return low, high

    def read(self) -> tuple[float, bool]:
        self._select()
        busy = flag(_query(self._link, "BU"), "its busy flag")
        return number(_query(self._link, "CP"), "its position"), busy

    def seek(self, target: float, upwards: bool) -> None:
        self._select()
        self._expect(f"LD {target:g} DG NP", 1)
        self._expect("GO", 1)

    def halt(self) -> None:
        self._expect("ST", 1)

    def _select(self) -> None:
        self._expect(f"LD {self._name} DV", self._index)

    def _expect(self, command: str, expected: int) -> None:
        reply = _query(self._link, command)
        if reply != str(expected):
            self._link.hang_up()
            raise BadReadingError(f"{self._link.address} answered {command} with {reply[:60]!r}.")


class Innco(Turntables):
    def __init__(self, settings: InncoSettings, context: Context) -> None:
        link = VisaLink(settings)
        tables = {axis: _InncoTable(link, name) for axis, name in settings.axes.items()}
        super().__init__(link, tables, context)

    def close(self) -> None:
        with contextlib.suppress(InstrumentError):
            self._link.query("LO")  # Gives the front panel back.
        super().close()

    def identify(self) -> str:
        return _query(self._link, "*IDN?")


@hookimpl
def chamber_positioners() -> list[Driver[Any, Positioner]]:
    return [
        Driver("maturo-ncd", "Turntables on a maturo NCD", MaturoSettings, Maturo),
        Driver("innco-co3000", "Turntables on an innco CO3000", InncoSettings, Innco),
    ]
