"""From samples on rings to the series that passes through them."""

from functools import lru_cache

import numpy as np

from chamber.arrays import Complexes, Floats, Values
from chamber.sphere.grid import RingGrid
from chamber.sphere.poles import (
    POWER_ORDERS,
    nearest_rings,
    single_poles,
    terms_at_pole,
    with_whole_poles,
)
from chamber.sphere.ring_orders import ring_orders
from chamber.sphere.series import Series, cosine_and_sine_orders, real_times_complex
from chamber.sphere.vectors import at_pole

# Beyond this the fit takes seconds, and samples are so close that it has little to add.
_MOST_RINGS = 1500
# How much a fit across uneven rings may magnify an error in the samples.
_MOST_MAGNIFICATION = 12
_RINGS_TO_A_POLE = 24


def can_fit(grid: RingGrid) -> bool:
    """Whether the rings are spread well enough from pole to pole."""
    enough = 4 <= grid.rings <= _MOST_RINGS and grid.counts.max() >= 5
    return bool(enough) and _across_rings(grid) is not None


def fit(grid: RingGrid, values: Values, *, one_polarisation: bool = False) -> Series:
    """Values are shaped (point, component): powers, or the theta and phi parts of a field."""
    inverses = _across_rings(grid)
    assert inverses is not None, "ask can_fit first"
    is_field = np.iscomplexobj(values)
    spin = 1 if is_field else 2 if one_polarisation or values.shape[1] == 2 else 0
    rings: Complexes = ring_orders(*with_whole_poles(grid, values, 5), spin)
    if one_polarisation:
        columns = rings.shape[1] // 2 + POWER_ORDERS
        for pole in single_poles(grid).tolist():
            nearby = rings[nearest_rings(grid, pole, _RINGS_TO_A_POLE)][:, columns, 0]
            reading = values[grid.starts[pole], 0]
            rings[pole, columns, 0] = terms_at_pole(grid, pole, POWER_ORDERS, nearby, reading)
    coefficients = np.empty_like(rings)
    halves = cosine_and_sine_orders(rings.shape[1] // 2, is_field)
    for inverse, orders in zip(inverses, halves, strict=True):
        coefficients[:, orders] = real_times_complex(inverse, rings[:, orders])
    return Series(coefficients, is_field, one_polarisation)


@lru_cache(maxsize=4)
def _across_rings(grid: RingGrid) -> tuple[Floats, Floats] | None:
    """The matrices that take values on the rings to a cosine and to a sine series."""
    turns = np.outer(grid.theta, np.arange(grid.rings + 1))
    # Sines vanish at the poles, so those say nothing of them.
    inner = np.flatnonzero(~at_pole(grid.theta))
    sines = np.zeros((grid.rings + 1, grid.rings))
    try:
        cosines = np.linalg.inv(np.cos(turns[:, :-1]))
        sines[1 : len(inner) + 1, inner] = np.linalg.inv(np.sin(turns[inner, 1 : len(inner) + 1]))
    except np.linalg.LinAlgError:
        return None
    if not max(np.linalg.norm(cosines), np.linalg.norm(sines)) < _MOST_MAGNIFICATION:
        return None
    return np.asarray(cosines), sines[:-1]
