"""Cron expressions that mean what crontab means, on APScheduler's calendar arithmetic.

APScheduler counts weekdays from Monday, joins day and weekday with "and", and fires twice when
the clocks go back. So it is given plain lists of values, and wall-clock times with no zone.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from apscheduler.triggers.combining import OrTrigger
from apscheduler.triggers.cron import CronTrigger

from chamber.errors import InputError
from chamber.service.wall_clock import as_typed, first_reached, occurrences, shown

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_WEEKDAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_LONGEST_MONTH = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_TERM = re.compile(r"(?:\*|(\w{1,9})(?:-(\w{1,9}))?)(?:/(0*[1-9]\d*))?", re.ASCII)
_LARGEST_CLOCK_CHANGE = timedelta(hours=3)


@dataclass(frozen=True)
class _Field:
    name: str
    low: int
    high: int
    names: tuple[str, ...] = ()

    def values(self, text: str) -> set[int]:
        return {value for term in text.split(",") for value in self._term(term)}

    def _term(self, term: str) -> range:
        match = _TERM.fullmatch(term)
        if not match:
            raise ValueError(f"{term!r} is not a {self.name}")
        first, last, step = match.groups()
        start = self._number(first) if first else self.low
        end = self._number(last) if last else self.high if step or not first else start
        if self.names == _WEEKDAYS and end == 0 < start:
            end = 7  # "fri-sun"
        if end < start:
            raise ValueError(f"the {self.name} range {term} runs backwards: write it as two")
        if int(step or 1) > self.high - self.low + 1:  # "*/90" would fire every 60 minutes.
            raise ValueError(f"the step of {term} is longer than the {self.name}'s whole range")
        return range(start, end + 1, int(step or 1))

    def _number(self, text: str) -> int:
        for number, name in enumerate(self.names, start=self.low):
            if len(text) >= 3 and name.startswith(text):
                return number
        if not text.isdigit() or not self.low <= int(text) <= self.high:
            raise ValueError(f"the {self.name} must be from {self.low} to {self.high}, not {text}")
        return int(text)


_FIELDS = (
    _Field("minute", 0, 59),
    _Field("hour", 0, 23),
    _Field("day of the month", 1, 31),
    _Field("month", 1, 12, _MONTHS),
    _Field("weekday", 0, 7, _WEEKDAYS),
)


class Crontab:
    def __init__(self, expression: str, zone: ZoneInfo) -> None:
        self._zone = zone
        self.expression = as_typed(expression).replace(", ", ",")
        words = _NICKNAMES.get(self.expression, self.expression).split()
        try:
            self._trigger = _trigger(words)
        except ValueError as error:
            raise InputError(f"{expression!r} is not a cron expression: {error}.") from None
        self._at_fixed_times = not (words[0].startswith("*") or words[1].startswith("*"))

    def next_start(self, after: datetime) -> datetime:
        """The first start later than this moment."""
        # A repeated hour puts wall times out of order, so look a little to either side.
        starts: list[datetime] = []
        for wall in self._wall_times(shown(after, self._zone) - _LARGEST_CLOCK_CHANGE):
            if starts and wall > shown(min(starts), self._zone) + _LARGEST_CLOCK_CHANGE:
                break
            starts += [moment for moment in self._moments(wall) if moment > after]
        return min(starts)

    def _moments(self, wall: datetime) -> list[datetime]:
        """As in cron, a fixed time fires once whatever the clock does. A wildcard follows it."""
        if self._at_fixed_times:
            return [first_reached(wall, self._zone)]
        return occurrences(wall, self._zone)

    def _wall_times(self, start: datetime) -> Iterator[datetime]:
        moment = start.replace(tzinfo=UTC)
        while moment := self._trigger.get_next_fire_time(None, moment):
            yield moment.replace(tzinfo=None)
            moment += timedelta(minutes=1)


def _trigger(words: list[str]) -> OrTrigger:
    if len(words) != len(_FIELDS):
        raise ValueError('it needs minute, hour, day, month and weekday, as in "0 22 * * mon-fri"')
    minutes, hours, days, months, weekdays = (
        field.values(word) for field, word in zip(_FIELDS, words, strict=True)
    )
    by_day = {"day": _listed(days)}
    by_weekday = {"day_of_week": _listed({(weekday - 1) % 7 for weekday in weekdays})}
    # With both restricted, either is enough. Cron counts "*/2" as unrestricted for this.
    either = not (words[2].startswith("*") or words[4].startswith("*"))
    rules = [by_weekday] if either else []
    if min(days) <= max(_LONGEST_MONTH[month - 1] for month in months):
        rules.append(by_day if either else by_day | by_weekday)
    if not rules:
        raise ValueError("that day never comes in that month")
    times = {"minute": _listed(minutes), "hour": _listed(hours), "month": _listed(months)}
    return OrTrigger([CronTrigger(**times, **rule, timezone=UTC) for rule in rules])


def _listed(values: set[int]) -> str:
    return ",".join(map(str, sorted(values)))
