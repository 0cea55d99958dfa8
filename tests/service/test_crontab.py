from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from chamber.errors import InputError
from chamber.service.crontab import Crontab

BERLIN = ZoneInfo("Europe/Berlin")


def starts(expression, after, count, zone=BERLIN):
    crontab = Crontab(expression, zone)
    moment = datetime.fromisoformat(after).replace(tzinfo=zone).astimezone(UTC)
    found = []
    for _ in range(count):
        moment = crontab.next_start(moment)
        found.append(moment.astimezone(zone).isoformat(timespec="minutes"))
    return found


def days(expression, count):
    """Days of January 2027, which begins on a Friday."""
    return [int(start[8:10]) for start in starts(expression, "2027-01-01", count)]


@pytest.mark.parametrize("sunday", ["0", "7", "sun", "SUN", "0,7", "7-7"])
def test_sunday_is_0_and_7(sunday):
    assert days(f"0 9 * * {sunday}", 3) == [3, 10, 17]


@pytest.mark.parametrize(
    ("weekdays", "expected"),
    [
        ("1-5", [1, 4, 5, 6, 7, 8, 11]),
        ("mon-fri", [1, 4, 5, 6, 7, 8, 11]),
        ("Monday\u2013Friday", [1, 4, 5, 6, 7, 8, 11]),
        ("tues, thurs", [5, 7, 12]),
        ("sun-tue", [3, 4, 5, 10]),
        ("fri-sun", [1, 2, 3, 8]),
        ("5-7", [1, 2, 3, 8]),
        ("*/2", [2, 3, 5, 7, 9]),
        ("0-7", [1, 2, 3, 4, 5, 6, 7, 8]),
    ],
)
def test_weekdays_count_from_sunday(weekdays, expected):
    assert days(f"0 9 * * {weekdays}", len(expected)) == expected


def test_day_or_weekday_is_enough():
    assert days("0 9 13 * fri", 4) == [1, 8, 13, 15]


def test_a_starred_day_must_agree_with_the_weekday():
    assert days("0 9 */2 * fri", 3) == [1, 15, 29]


def test_nicknames_months_and_leap_days():
    assert days("@weekly", 2) == [3, 10]
    assert starts("5 4 29 feb *", "2027-01-01", 1) == ["2028-02-29T04:05+01:00"]
    assert starts("0 0 31 feb mon", "2027-01-01", 1) == ["2027-02-01T00:00+01:00"]


def test_a_time_skipped_in_spring_fires_once_when_the_clock_jumps():
    assert starts("15,30 2 * * *", "2027-03-27T12:00", 2) == [
        "2027-03-28T03:00+02:00",
        "2027-03-29T02:15+02:00",
    ]


def test_a_time_repeated_in_autumn_fires_once():
    assert starts("30 2 * * *", "2027-10-30T12:00", 2) == [
        "2027-10-31T02:30+02:00",
        "2027-11-01T02:30+01:00",
    ]


def test_a_restart_in_the_repeated_hour_does_not_fire_again():
    second_0210 = datetime(2027, 10, 31, 1, 10, tzinfo=UTC)
    following = Crontab("30 2 * * *", BERLIN).next_start(second_0210)
    assert following == datetime(2027, 11, 1, 1, 30, tzinfo=UTC)


@pytest.mark.parametrize("night", ["2027-03-28", "2027-10-31"])
def test_a_wildcard_keeps_its_pace_through_a_clock_change(night):
    moments = [datetime.fromisoformat(start) for start in starts("*/30 * * * *", night, 12)]
    assert moments == [moments[0] + timedelta(minutes=30 * step) for step in range(12)]


@pytest.mark.parametrize("zone", ["America/New_York", "America/Santiago", "Australia/Lord_Howe"])
@pytest.mark.parametrize("expression", ["0 0 * * *", "30 1 * * *", "15 2 * * *", "30 23 * * *"])
def test_a_daily_job_fires_once_on_every_day_of_a_year(zone, expression):
    found = starts(expression, "2026-12-31T23:59", 365, ZoneInfo(zone))
    assert len({start[:10] for start in found}) == 365
    assert found[-1].startswith("2027-12-31")


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("", "it needs minute"),
        ("0 0 22 * * *", "it needs minute"),
        ("@reboot", "it needs minute"),
        ("60 * * * *", "minute must be from 0 to 59"),
        ("0 9 * * 8", "weekday must be from 0 to 7"),
        ("*/0 * * * *", "not a minute"),
        ("*/90 * * * *", "longer than the minute's whole range"),
        ("0 22-6 * * *", "runs backwards"),
        ("0 0 30 2 *", "never comes"),
        ("² * * * *", "not a minute"),
    ],
)
def test_a_bad_expression_names_its_fault(expression, cause):
    with pytest.raises(InputError, match=cause):
        Crontab(expression, BERLIN)
