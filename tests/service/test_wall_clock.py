from datetime import datetime

import pytest

from chamber.errors import InputError
from chamber.service.wall_clock import Window, parse_start, time_zone

BERLIN = time_zone("Europe/Berlin")
at = datetime.fromisoformat


@pytest.mark.parametrize(
    ("text", "now", "expected"),
    [
        ("22:00", "2027-01-05T18:00+01:00", "2027-01-05T22:00+01:00"),
        ("10 PM", "2027-01-05T18:00+01:00", "2027-01-05T22:00+01:00"),
        ("12:30am", "2027-01-05T18:00+01:00", "2027-01-06T00:30+01:00"),
        ("24:00", "2027-01-05T18:00+01:00", "2027-01-06T00:00+01:00"),
        ("6.15", "2027-01-05T18:00+01:00", "2027-01-06T06:15+01:00"),
        ("18:00:05", "2027-01-05T18:00+01:00", "2027-01-05T18:00:05+01:00"),
        ("2027-07-01 22:00", "2027-01-05T18:00+01:00", "2027-07-01T22:00+02:00"),
        ("2027-07-01T22:00Z", "2027-01-05T18:00+01:00", "2027-07-01T22:00+00:00"),
        ("18:00", "2027-01-05T18:00:20+01:00", "2027-01-05T18:00+01:00"),
        ("18:00", "2027-01-05T18:01+01:00", "2027-01-06T18:00+01:00"),
        ("23:59:50", "2027-01-06T00:00:05+01:00", "2027-01-05T23:59:50+01:00"),
        ("22:00Z", "2027-01-05T18:00+01:00", "2027-01-05T22:00+00:00"),
        ("2027-01-06", "2027-01-05T18:00+01:00", "2027-01-06T00:00+01:00"),
        ("2027-01-06T24:00", "2027-01-05T18:00+01:00", "2027-01-07T00:00+01:00"),
        ("2027-01-06T06:00:01.25-05:00", "2027-01-05T18:00Z", "2027-01-06T11:00:01.25Z"),
        ("02:30", "2027-03-27T18:00+01:00", "2027-03-28T03:00+02:00"),
        ("06:00", "2027-03-27T18:00+01:00", "2027-03-28T06:00+02:00"),
        ("02:30", "2027-10-30T18:00+02:00", "2027-10-31T02:30+02:00"),
    ],
)
def test_a_start_is_read_on_the_wall_clock(text, now, expected):
    assert parse_start(text, at(now), BERLIN) == at(expected)


@pytest.mark.parametrize(
    "text",
    [
        *("22.30", "22h30", "10:30 p.m.", "10:30\u202fPM", "\ufeff22:30 ", "'22:30'"),
        *("\uff12\uff12\uff1a30", "2027-01-05 22.30", "2027-01-05 10:30pm", "20270105T2230"),
        *("2027\u201101\u201105T22:30", "2027-01-05 21:30 UTC", "2027-01-05T22:30 +0100"),
    ],
)
def test_a_start_reads_the_same_however_it_is_typed(text):
    assert parse_start(text, at("2027-01-05T18:00+01:00"), BERLIN) == at("2027-01-05T22:30+01:00")


@pytest.mark.parametrize(
    "text",
    [
        *("", "22", "25:00", "24:01", "13pm", "tonight", "2026-01-01T22:00", "9999-12-31T23:59"),
        *("1/2/27", "20:00-06:00", "2027-01-06+01:00", "2027-01-06T22,30", "2027-02-30T22:00", "z"),
    ],
)
def test_a_bad_start_is_refused(text):
    with pytest.raises(InputError):
        parse_start(text, at("2027-01-05T18:00+01:00"), BERLIN)


@pytest.mark.parametrize(
    ("window", "moment", "opens"),
    [
        ("20:00-06:00", "2027-01-05T18:00+01:00", "2027-01-05T20:00+01:00"),
        ("20:00-06:00", "2027-01-05T20:00+01:00", "2027-01-05T20:00+01:00"),
        ("8pm to 6am", "2027-01-06T05:59+01:00", "2027-01-06T05:59+01:00"),
        ("20:00 – 06:00", "2027-01-06T06:00+01:00", "2027-01-06T20:00+01:00"),
        ("8PM TO MIDNIGHT", "2027-01-06T00:00+01:00", "2027-01-06T20:00+01:00"),
        ("20h\u22126h", "2027-01-06T05:59+01:00", "2027-01-06T05:59+01:00"),
        ("24:00-06:00", "2027-01-06T05:59+01:00", "2027-01-06T05:59+01:00"),
        ("12:00-13:00", "2027-01-06T13:30+01:00", "2027-01-07T12:00+01:00"),
        ("20:00-06:00", "2027-03-28T06:00+02:00", "2027-03-28T20:00+02:00"),
        ("20:00-06:00", "2027-10-31T05:30+01:00", "2027-10-31T05:30+01:00"),
        ("20:00-02:30", "2027-10-31T02:10+01:00", "2027-10-31T20:00+01:00"),
        ("02:10-02:40", "2027-03-28T00:00+01:00", "2027-03-29T02:10+02:00"),
    ],
)
def test_a_window_follows_the_wall_clock(window, moment, opens):
    window = Window.parse(window, BERLIN)
    assert window.next_open(at(moment)) == at(opens)
    assert window.is_open(at(moment)) == (moment == opens)


@pytest.mark.parametrize("text", ["20:00", "20:00-20:00", "20-6", "night"])
def test_a_bad_window_is_refused(text):
    with pytest.raises(InputError, match="not a window"):
        Window.parse(text, BERLIN)


@pytest.mark.parametrize("name", ["america/new_york", " America/New York "])
def test_a_zone_is_found_however_it_is_typed(name):
    assert time_zone(name).key.lower() == "america/new_york"


@pytest.mark.parametrize("name", ["Mars/Olympus", "../../etc/passwd", "/etc/localtime", "Europe"])
def test_a_bad_zone_is_refused(name):
    with pytest.raises(InputError, match="not a time zone"):
        time_zone(name)
