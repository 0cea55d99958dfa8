"""What clients send. None of it can name a file or a driver."""

from typing import Annotated

from pydantic import Field

from chamber.drivers import Axis
from chamber.scan.settings.scan_file import Scan
from chamber.settings import Settings
from chamber.units import Angle

_Short = Annotated[str, Field(max_length=400)]


class Timing(Settings):
    scan: Scan
    window: _Short | None = None
    """The hours in which it may move, such as "20:00-06:00"."""
    timezone: _Short | None = None
    """Such as "Europe/Berlin". By default that of the daemon's computer."""


class Submission(Timing):
    at: _Short | None = None
    """A time of day or ISO 8601. By default as soon as the bench is free."""
    attended: bool = False
    """A person is starting it now, so it goes ahead even after a fault of the bench."""


class ScheduleRequest(Timing):
    cron: _Short
    """As in crontab, such as "0 22 * * mon-fri"."""


class Resumption(Settings):
    force: bool = False
    """Go on even if the bench or the antenna seems to have changed."""


class Move(Settings):
    angles: dict[Axis, Angle] = Field(default_factory=dict)
    """Degrees, by axis. With none, the axes are only read."""
    relative: bool = False
