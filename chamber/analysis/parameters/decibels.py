"""Decibels with a floor, since JSON has no infinity and rounding error is not a level."""

import numpy as np

from chamber.arrays import Floats

FLOOR = 1e-10
FLOOR_DB = -100.0


def decibels(ratio: float) -> float:
    return float(10 * np.log10(ratio))


def levels_db(ratios: Floats) -> Floats:
    """No lower than the floor. NaN stays NaN."""
    return np.asarray(10 * np.log10(np.maximum(ratios, FLOOR)))
