"""The bases and scales in which files give their fields."""

from dataclasses import replace

import numpy as np

from chamber.analysis.pattern import Pattern, power_of
from chamber.arrays import Complexes, Floats, Values
from chamber.formats.folding.rings import turned

DIPOLE_DBI = 2.15
FREE_SPACE_OHM = 376.730313412
# The square of r·E in peak volts, times this, is the isotropic equivalent power in watts.
WATTS_PER_VOLT_SQUARED = 4 * np.pi / (2 * FREE_SPACE_OHM)


def complex_pairs(columns: Floats) -> Complexes:
    """From columns that are real and imaginary parts by turns."""
    return np.asarray(columns[:, 0::2] + 1j * columns[:, 1::2])


def polar(size: Floats, phase_deg: Floats) -> Complexes:
    return np.asarray(size * np.exp(1j * np.radians(phase_deg)))


def from_db(level_db: Floats) -> Floats:
    return np.asarray(10 ** (level_db / 10))


def from_ludwig3(x_and_y: Values, phi_deg: Floats) -> Values:
    return turned(x_and_y, np.radians(phi_deg))


def from_circular(right: Values, left: Values) -> Values:
    """The two linear components to which the circular ones were referred."""
    return np.asarray(np.stack([right + left, 1j * (left - right)], axis=-1) / np.sqrt(2))


def amplified(values: Values, power_ratio: Floats | float) -> Values:
    return np.asarray(values * (np.sqrt(power_ratio) if np.iscomplexobj(values) else power_ratio))


def scaled_to(values: Values, total: Floats) -> Values:
    """The values on the scale of a column of total power, which may have fewer digits."""
    power = power_of(values).sum(axis=-1)
    known = ~np.isnan(power + total)
    if not power[known].sum() > 0:
        return values
    return amplified(values, total[known].sum() / power[known].sum())


def without_false_phase(pattern: Pattern) -> Pattern:
    """Powers, where a format for fields was filled with plain magnitudes.

    A true field changes sign round a pole, so it cannot be positive all the way round.
    """
    if not pattern.has_phase or (pattern.values.imag != 0).any(where=~np.isnan(pattern.values)):
        return pattern
    grid, sizes = pattern.grid, pattern.values.real
    round_a_pole = (np.sin(grid.point_theta) < 1e-9) & (grid.counts[grid.point_ring] > 2)
    if (sizes < 0).any() or not (sizes[:, round_a_pole] > 1e-6 * np.nanmax(sizes)).any():
        return pattern
    if (sizes[..., 1] > 0).any():
        return replace(pattern, values=sizes**2)
    return replace(pattern, values=sizes[..., :1] ** 2, components="total")
