"""Times as a clock on the wall shows them, on the nights when it jumps too."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from chamber.errors import InputError

_TIME_OF_DAY = re.compile(r"(\d{1,2})(?:[:.](\d\d)(?::(\d\d))?)?\s*(am|pm)?", re.ASCII)
_DAY = timedelta(days=1)
_FURTHEST_START = timedelta(days=3660)
# A time typed as "now" is already a little past when it arrives.
_JUST_PAST = timedelta(minutes=1)


def utc_now() -> datetime:
    return datetime.now(UTC)


def time_zone(name: str | None = None) -> ZoneInfo:
    """The zone of this name, or this computer's."""
    if name is None:
        from tzlocal import get_localzone_name

        try:
            name = get_localzone_name() or "UTC"
        except (LookupError, ValueError):
            raise InputError(
                "This computer's time zone has no standard name. Give one, such as Europe/Berlin."
            ) from None
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"{name!r} is not a time zone. Use a name like Europe/Berlin.") from None


def shown(moment: datetime, zone: ZoneInfo) -> datetime:
    """What the wall clock shows at this moment."""
    return moment.astimezone(zone).replace(tzinfo=None, fold=0)


def occurrences(wall: datetime, zone: ZoneInfo) -> list[datetime]:
    """The moments when the clock shows this: none in a skipped hour, two in a repeated one."""
    readings = {wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return sorted(moment for moment in readings if shown(moment, zone) == wall)


def first_reached(wall: datetime, zone: ZoneInfo) -> datetime:
    """The first moment when the clock shows this time, or jumps over it."""
    while not (moments := occurrences(wall, zone)):
        wall = wall.replace(second=0, microsecond=0) + timedelta(minutes=1)
    return moments[0]


def next_time_of_day(of_day: time, after: datetime, zone: ZoneInfo) -> datetime:
    wall = datetime.combine(shown(after, zone).date(), of_day)
    while (moment := first_reached(wall, zone)) <= after:
        wall += _DAY
    return moment


def parse_time_of_day(text: str) -> time | None:
    """22:00, 22:00:30, 22.00 or 10pm. None for anything else."""
    match = _TIME_OF_DAY.fullmatch(text.strip().lower())
    if not match or not (match[2] or match[4]):
        return None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match[4] == "pm" else 0)
    if (hour, minute, second) == (24, 0, 0):
        return time()
    return time(hour, minute, second) if hour < 24 and minute < 60 and second < 60 else None


def parse_start(text: str, now: datetime, zone: ZoneInfo) -> datetime:
    """The moment meant by a time of day (its next occurrence) or by ISO 8601."""
    if (of_day := parse_time_of_day(text)) is not None:
        return next_time_of_day(of_day, now, zone)
    try:
        given = datetime.fromisoformat(text.strip().upper())
        moment = given.astimezone(UTC) if given.tzinfo else first_reached(given, zone)
    except (ValueError, OverflowError):
        raise InputError(
            f"{text!r} is not a time. Use a time of day such as 22:00, or 2030-01-31T22:00."
        ) from None
    if moment < now - _JUST_PAST:
        raise InputError(f"{text!r} is in the past: it is {shown(now, zone):%Y-%m-%d %H:%M} now.")
    if moment > now + _FURTHEST_START:
        raise InputError(f"{text!r} is more than ten years away.")
    return moment


@dataclass(frozen=True)
class Window:
    """The hours of each day in which a scan may move. It may span midnight."""

    opens: time
    closes: time
    zone: ZoneInfo

    @classmethod
    def parse(cls, text: str, zone: ZoneInfo) -> "Window":
        match [parse_time_of_day(part) for part in re.split(r"[-–—]|\bto\b", text)]:
            case [time() as opens, time() as closes] if opens != closes:
                return cls(opens, closes, zone)
        raise InputError(f"{text!r} is not a window. Give two different times, as in 20:00-06:00.")

    def is_open(self, moment: datetime) -> bool:
        return self.next_open(moment) == moment

    def next_open(self, moment: datetime) -> datetime:
        """The first moment, from this one on, that is inside the window."""
        day = shown(moment, self.zone).date() - _DAY
        while True:
            closing_day = day + _DAY if self.closes < self.opens else day
            opening = first_reached(datetime.combine(day, self.opens), self.zone)
            closing = first_reached(datetime.combine(closing_day, self.closes), self.zone)
            if max(opening, moment) < closing:
                return max(opening, moment)
            day += _DAY
