import pytest
from pydantic import TypeAdapter, ValidationError

from chamber import units


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        (units.Frequency, "2.45 GHz", 2.45e9),
        (units.Frequency, "2400MHz", 2.4e9),
        (units.Frequency, "2,4 ghz", 2.4e9),
        (units.Length, "12 in", 0.3048),
        (units.Angle, "−7,5°", -7.5),
        (units.Duration, "200 ms", 0.2),
        (units.Area, "120 cm²", 0.012),
        (units.Speed, "0.5 rpm", 3),
        (units.Decibels, "-3 dB", -3),
    ],
)
def test_quantities_as_people_type_them(kind, typed, value):
    assert TypeAdapter(kind).validate_python(typed) == value


@pytest.mark.parametrize("typed", ["", "GHz", "2 m", "1,000 MHz", "1e999", "1.2.3", True, [1], 0])
def test_what_is_no_frequency_is_refused(typed):
    with pytest.raises(ValidationError):
        TypeAdapter(units.Frequency).validate_python(typed)


@pytest.mark.parametrize(
    ("seconds", "text"), [(59.4, "59 s"), (600, "10 min"), (3599, "1 h 00 min")]
)
def test_durations_are_rounded_for_reading(seconds, text):
    assert units.format_duration(seconds) == text
