"""Tells readings from what only looks like them."""

from collections.abc import Callable
from typing import Annotated, TypeVar

import numpy as np
from pydantic import Field

from chamber.arrays import Complexes, Floats, Values
from chamber.drivers import BadReadingError, InstrumentError
from chamber.settings import Count
from chamber.units import Decibels

T = TypeVar("T")

Averages = Annotated[Count, Field(ge=1, le=10_000)]
PowerDbm = Annotated[Decibels, Field(ge=-150, le=50)]

# No range has 120 dB of gain, and no instrument's arithmetic gives a number as small as the other.
_LARGEST_RATIO, _SMALLEST_RATIO = 1e6, 1e-60
_LARGEST_REFLECTION = 1.1


def printable(reply: str, longest: int = 200) -> str:
    return "".join(c if c.isascii() and c.isprintable() else "?" for c in reply[:longest])


def parse_numbers(instrument: str, words: list[str], count: int) -> Floats:
    try:
        numbers = np.array([float(word) for word in words])
    except ValueError:
        numbers = None
    if numbers is None or len(numbers) != count:
        wanted = "a number" if count == 1 else f"{count:,} numbers"
        raise BadReadingError(
            f'{instrument} sent "{printable(" ".join(words[:8]), 60)}" in place of {wanted}.'
        )
    return numbers


def checked_ratios(instrument: str, real: Floats, imaginary: Floats) -> Complexes:
    parts = np.concatenate([real, imaginary])
    plausible = (parts == 0) | ((abs(parts) > _SMALLEST_RATIO) & (abs(parts) < _LARGEST_RATIO))
    if not plausible.all():
        raise not_a_reading(instrument, parts[~plausible][0])
    return np.asarray(real + 1j * imaginary, dtype=complex)


def not_a_reading(instrument: str, value: float) -> BadReadingError:
    return BadReadingError(f"{instrument} sent {value:g}, which is not a reading.")


def checked_reflection(instrument: str, reflection: Complexes) -> Complexes:
    if (largest := abs(reflection).max()) > _LARGEST_REFLECTION:
        raise InstrumentError(
            f"{instrument} measures a reflection of {largest:.3g}, and no antenna's is above 1. "
            "Calibrate it at the antenna's port, or take `reflection` out of [receiver]."
        )
    return reflection


def uncalibrated_reflection(instrument: str) -> InstrumentError:
    return InstrumentError(
        f"{instrument} has its calibration off, so its reflection would not be the antenna's. "
        "Calibrate it at the antenna's port, or take `reflection` out of [receiver]."
    )


def check_bandwidth(instrument: str, asked_hz: float, given_hz: float) -> None:
    """An instrument takes the nearest filter that it has."""
    if not 0.5 <= given_hz / asked_hz <= 2:
        raise InstrumentError(
            f"{instrument} was asked for a bandwidth of {asked_hz:g} Hz and took {given_hz:g} Hz. "
            "Choose one that it has."
        )


def mean_of(count: int, measure: Callable[[], Values]) -> Values:
    """Averaging here, and not in the instrument, can never mix in an earlier direction."""
    return np.asarray(sum(measure() for _ in range(count)) / count)


def configured(state: T | None) -> T:
    if state is None:
        raise InstrumentError("The receiver was asked to measure before it was configured.")
    return state
