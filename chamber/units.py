"""Quantities as people type them: "2.4 GHz", "2400MHz" and 2.4e9 are one frequency."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated

from pydantic import BeforeValidator, Field

SPEED_OF_LIGHT = 299_792_458.0

_QUANTITY = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d{1,3})?)\s*([^\d\s.,].*|)")
_COMMA_COULD_GROUP_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")

_HERTZ = {"hz": "1", "khz": "1e3", "mhz": "1e6", "ghz": "1e9", "thz": "1e12"}
_METRES = {"m": "1", "cm": "1e-2", "mm": "1e-3", "km": "1e3", "in": "0.0254", "ft": "0.3048"}
_DEGREES = dict.fromkeys(["°", "º", "deg", "degree", "degrees"], "1")
_SECONDS = {"s": "1", "sec": "1", "ms": "1e-3", "min": "60", "h": "3600", "d": "86400"}
_DECIBELS = dict.fromkeys(["db", "dbi", "dbm"], "1")
_SQUARED = ("2", "²", "^2")
_SQUARE_METRES = {
    unit + power: str(Decimal(factor) ** 2)
    for unit, factor in _METRES.items()
    for power in _SQUARED
}
_DEGREES_A_SECOND = {f"{unit}/s": "1" for unit in _DEGREES} | {"rpm": "6"}
_DEGREES_A_SECOND_SQUARED = {f"{unit}/s{power}": "1" for unit in _DEGREES for power in _SQUARED}


def _parse(value: object, factors: Mapping[str, str], expected: str) -> float:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"expected {expected}")
    match = _QUANTITY.fullmatch(str(value).strip().lower().replace("−", "-"))
    if not match or (match[2] and match[2] not in factors):
        raise ValueError(f"expected {expected}")
    if _COMMA_COULD_GROUP_THOUSANDS.fullmatch(match[1]):
        raise ValueError("the comma could mark decimals or thousands: use a point, or no comma")
    # Decimal arithmetic makes "2.45 GHz" exactly 2.45e9.
    number = float(Decimal(match[1].replace(",", ".")) * Decimal(factors.get(match[2], "1")))
    if not math.isfinite(number):
        raise ValueError(f"expected {expected}")
    return number


def parse_frequency(value: object) -> float:
    return _parse(value, _HERTZ, 'a frequency such as "2.4 GHz" or 2.4e9')


def parse_length(value: object) -> float:
    return _parse(value, _METRES, 'a length such as "15 cm" or 0.15')


def parse_angle(value: object) -> float:
    return _parse(value, _DEGREES, 'an angle in degrees such as 15 or "15°"')


def parse_duration(value: object) -> float:
    return _parse(value, _SECONDS, 'a time such as "200 ms" or 0.2')


def _parse_area(value: object) -> float:
    return _parse(value, _SQUARE_METRES, 'an area such as "120 cm²" or 0.012')


def _parse_speed(value: object) -> float:
    return _parse(value, _DEGREES_A_SECOND, 'a speed such as 20 or "20 °/s"')


def _parse_acceleration(value: object) -> float:
    return _parse(value, _DEGREES_A_SECOND_SQUARED, 'an acceleration such as 20 or "20 °/s²"')


def _parse_decibels(value: object) -> float:
    return _parse(value, _DECIBELS, "a number of decibels such as 10.5")


def format_frequency(frequency_hz: float) -> str:
    for factor, unit in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")):
        if frequency_hz >= factor:
            return f"{frequency_hz / factor:.9g} {unit}"
    return f"{frequency_hz:.9g} Hz"


def format_duration(seconds: float) -> str:
    if round(seconds) < 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


Frequency = Annotated[float, BeforeValidator(parse_frequency), Field(gt=0)]
Length = Annotated[float, BeforeValidator(parse_length)]
Angle = Annotated[float, BeforeValidator(parse_angle)]
Duration = Annotated[float, BeforeValidator(parse_duration), Field(ge=0)]
Area = Annotated[float, BeforeValidator(_parse_area)]
Speed = Annotated[float, BeforeValidator(_parse_speed), Field(le=1e12)]
Acceleration = Annotated[float, BeforeValidator(_parse_acceleration), Field(le=1e15)]
Decibels = Annotated[float, BeforeValidator(_parse_decibels), Field(ge=-300, le=300)]
