"""How finely a pattern must be sampled (Dich, IEEE Trans. Antennas Propag. 45(10), 1997).

An antenna's field holds spherical modes up to N, and its power up to 2N.
"""

import math

from chamber.units import SPEED_OF_LIGHT

MARGIN = 10


def mode_limit(radius_m: float, frequency_hz: float, margin: int = MARGIN) -> int:
    """Highest spherical mode that an antenna of this radius radiates."""
    return math.floor(2 * math.pi * radius_m * frequency_hz / SPEED_OF_LIGHT) + margin


def radius_for(modes: int, frequency_hz: float, margin: int = MARGIN) -> float:
    """The radius of an antenna that radiates this many modes: the inverse of `mode_limit`."""
    return (modes - margin + 0.5) * SPEED_OF_LIGHT / (2 * math.pi * frequency_hz)


def equi_angle_intervals(modes: int) -> int:
    """The fewest steps from pole to pole that determine the power pattern."""
    return 2 * modes + 1


def equi_area_regions(modes: int) -> int:
    """The fewest regions, and so points, that leave none larger than an equi-angle cell."""
    return math.ceil(4 * (2 * modes + 1) ** 2 / math.pi)


def compact_size_estimate(modes: int) -> int:
    """Points of the compact grid to within 3%: for refusing a huge one before it is built."""
    rings, full = modes + 1, 2 * modes + 1
    cap = math.asin(max(0.0, (full - 9.5) / (2 * modes))) if modes else 0.0
    in_caps = 2 * modes * (1 - math.cos(cap)) + 9.5 * cap
    return round(rings * 2 / math.pi * (in_caps + full * (math.pi / 2 - cap)))
