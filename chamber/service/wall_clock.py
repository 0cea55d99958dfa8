"""Times as a clock on the wall shows them, on the nights when it jumps too."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from chamber.errors import InputError

_TIME_OF_DAY = re.compile(
    r"(\d{1,2})(?:[:.h](\d\d)(?:[:.](\d\d)([.,]\d+)?)?)? ?(?:([ap])\.?m\.?|(h))?", re.ASCII
)
_NAMED_TIMES = {"midnight": "24:00", "noon": "12:00"}
_START = re.compile(
    r"(?:(?P<day>\d{4}-?\d\d-?\d\d)(?:[t ]|$))?(?P<clock>.*?)"
    # With no day, 20:00-06:00 is a window given by mistake, and not a time with its offset.
    r" ?(?P<offset>z|utc|(?(day)[+-]|\+)\d\d(?::?\d\d)?)?",
    re.ASCII,
)
_FROM_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_DAY = timedelta(days=1)
_FURTHEST_START = timedelta(days=3660)
# A time typed as "now" is already a little past when it arrives.
_JUST_PAST = timedelta(minutes=1)


def utc_now() -> datetime:
    return datetime.now(UTC)


def as_typed(text: str) -> str:
    """In lower case, without what a word processor, a web page or cmd.exe does to text."""
    text = re.sub("[\u200b-\u200f\ufeff]", "", text.translate(_FROM_FULL_WIDTH))
    text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    return " ".join(text.lower().split()).strip(" '\"\u2018\u2019\u201c\u201d")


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
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(name)
    wanted = as_typed(name).replace(" ", "_")
    for known in available_timezones():
        if known.lower() == wanted:
            return ZoneInfo(known)
    raise InputError(f"{name!r} is not a time zone. Use a name like Europe/Berlin.")


def shown(moment: datetime, zone: tzinfo) -> datetime:
    """What the wall clock shows at this moment."""
    return moment.astimezone(zone).replace(tzinfo=None, fold=0)


def occurrences(wall: datetime, zone: tzinfo) -> list[datetime]:
    """The moments when the clock shows this: none in a skipped hour, two in a repeated one."""
    readings = {wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return sorted(moment for moment in readings if shown(moment, zone) == wall)


def first_reached(wall: datetime, zone: tzinfo) -> datetime:
    """The first moment when the clock shows this time, or jumps over it."""
    while not (moments := occurrences(wall, zone)):
        wall = wall.replace(second=0, microsecond=0) + timedelta(minutes=1)
    return moments[0]


def parse_time_of_day(text: str) -> timedelta | None:
    """What the clock shows past midnight at 22:00, 22:00:30, 22.00, 22h or 10pm, or else None."""
    match = _TIME_OF_DAY.fullmatch(_NAMED_TIMES.get(text, text))
    if not match or not any(match.groups()[1:]):
        return None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[5]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match[5] == "p" else 0)
    fraction = float((match[4] or "0").replace(",", "."))
    elapsed = timedelta(hours=hour, minutes=minute, seconds=second + fraction)
    return elapsed if elapsed <= _DAY and minute < 60 and second < 60 else None


def _moment_meant(text: str, now: datetime, zone: tzinfo) -> datetime:
    """Not `datetime.fromisoformat`, which reads "2030-01-31 22.30" as 0.3 s past 22:00."""
    match = _START.fullmatch(text)
    assert match
    day, clock, offset = match.group("day", "clock", "offset")
    if offset:
        zone = time.fromisoformat(f"00:00{offset if offset[0] in '+-' else 'Z'}").tzinfo or zone
    if day and re.fullmatch(r"(\d\d){0,3}", clock):
        clock = time.fromisoformat(clock or "00").isoformat()  # ISO 8601 without its colons
    if (of_day := parse_time_of_day(clock)) is None:
        raise ValueError(text)
    if day:
        return first_reached(datetime.combine(date.fromisoformat(day), time()) + of_day, zone)
    wall = datetime.combine(shown(now, zone).date() - _DAY, time()) + of_day
    while (moment := first_reached(wall, zone)) <= now - _JUST_PAST:
        wall += _DAY
    return moment


def parse_start(text: str, now: datetime, zone: ZoneInfo) -> datetime:
    """The moment meant by a time of day (its next occurrence) or by ISO 8601."""
    try:
        moment = _moment_meant(as_typed(text), now, zone)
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

    opens: timedelta
    """Past midnight, as the clock shows it."""
    closes: timedelta
    """Past the same midnight, so more than a day if the window spans the next."""
    zone: ZoneInfo

    @classmethod
    def parse(cls, text: str, zone: ZoneInfo) -> "Window":
        match [parse_time_of_day(part) for part in re.split(" ?- ?| to ", as_typed(text))]:
            case [timedelta() as opens, timedelta() as closes] if length := (closes - opens) % _DAY:
                return cls(opens, opens + length, zone)
        raise InputError(f"{text!r} is not a window. Give two different times, as in 20:00-06:00.")

    def is_open(self, moment: datetime) -> bool:
        return self.next_open(moment) == moment

    def next_open(self, moment: datetime) -> datetime:
        """The first moment, from this one on, that is inside the window."""
        day = datetime.combine(shown(moment, self.zone).date() - _DAY, time())
        while True:
            opening = first_reached(day + self.opens, self.zone)
            closing = first_reached(day + self.closes, self.zone)
            if max(opening, moment) < closing:
                return max(opening, moment)
            day += _DAY
