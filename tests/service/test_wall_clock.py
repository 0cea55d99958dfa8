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
        ("02:30", "2027-03-27T18:00+01:00", "2027-03-28T03:00+02:00"),
        ("06:00", "2027-03-27T18:00+01:00", "2027-03-28T06:00+02:00"),
        ("02:30", "2027-10-30T18:00+02:00", "2027-10-31T02:30+02:00"),
    ],
)
def test_a_start_is_read_on_the_wall_clock(text, now, expected):
    assert parse_start(text, at(now), BERLIN) == at(expected)


@pytest.mark.parametrize(
    "text", ["", "22", "25:00", "13pm", "tonight", "2026-01-01T22:00", "9999-12-31T23:59", "1/2/27"]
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


@pytest.mark.parametrize("name", ["Mars/Olympus", "../../etc/passwd", "/etc/localtime", "Europe"])
def test_a_bad_zone_is_refused(name):
    with pytest.raises(InputError, match="not a time zone"):
        time_zone(name)
