"""Applies what the user says about a file to the pattern read from it."""

from dataclasses import replace

import numpy as np

from chamber.analysis.pattern import Pattern, power_of
from chamber.arrays import Values
from chamber.errors import InputError
from chamber.formats.notices import unwarned, warned
from chamber.formats.options import ReadOptions
from chamber.formats.regular import values_along
from chamber.sphere.grid import RingGrid
from chamber.units import format_frequency

_SAME_RAD = 1e-6
_POINTS_ROUND_A_BODY = 24
# Shares of the peak. No antenna in free space falls from the first to nothing in one step.
_BRIGHT_HORIZON, _DIM_HORIZON = 0.1, 0.001


def apply_options(pattern: Pattern, options: ReadOptions) -> Pattern:
    if options.frequency:
        pattern = _at_frequencies(pattern, options.frequency)
    if options.scale:
        pattern = unwarned(replace(pattern, scale=options.scale), "scale-assumed", "not-normalised")
    if options.body_of_revolution:
        pattern = _revolved(pattern)
    return over_ground(pattern) if options.ground_plane else _with_ground_found(pattern)


def over_ground(pattern: Pattern) -> Pattern:
    grid = pattern.grid
    rings = int((grid.theta <= np.pi / 2 + _SAME_RAD).sum())
    if not rings:
        raise InputError("it has no readings above the ground plane, at theta up to 90°.")
    upper = RingGrid(grid.theta[:rings], grid.counts[:rings], grid.offsets[:rings])
    if (pattern.power[:, upper.size :] > 1e-6 * np.nanmax(pattern.power)).any():
        message = "The file has power below the ground plane, which was left out."
        pattern = warned(pattern, "below-ground", message)
    return replace(pattern, grid=upper, values=pattern.values[:, : upper.size], ground_plane=True)


def _with_ground_found(pattern: Pattern) -> Pattern:
    """A solver writes zeros, or its floor, under an infinite ground plane, and says no more."""
    theta, power = pattern.grid.point_theta, pattern.power
    below = power[:, theta > np.pi / 2 + _SAME_RAD]
    if not below.size or not (below <= 1e-15 * np.nanmax(power)).all():
        return pattern
    horizon = np.nan_to_num(power[:, np.abs(theta - np.pi / 2) < _SAME_RAD]).max(initial=0)
    message = "The levels drop to zero just below the horizon. "
    if horizon > _BRIGHT_HORIZON * np.nanmax(power):
        pattern, message = over_ground(pattern), message + "That is taken as a ground plane."
    elif horizon > _DIM_HORIZON * np.nanmax(power):
        message += "If that is a ground plane, --ground-plane gives a more exact directivity."
    else:
        return pattern
    return warned(pattern, "ground-plane", message)


def _at_frequencies(pattern: Pattern, given: tuple[float, ...]) -> Pattern:
    stated = pattern.frequencies_hz
    if not np.isnan(stated).any():
        if len(given) == len(stated) and np.allclose(sorted(given), stated, rtol=1e-6):
            return pattern
        span = " to ".join(dict.fromkeys(map(format_frequency, stated[[0, -1]])))
        raise InputError(f"it states its own frequencies ({span}). Leave out --frequency.")
    if len(set(given)) != len(given) or len(given) != len(stated):
        raise InputError(
            f"it holds {len(stated)} pattern(s), so it needs as many different frequencies. "
            "Give --frequency once for each, in the file's order."
        )
    order = np.argsort(given)
    reflection = None if pattern.reflection is None else pattern.reflection[order]
    return replace(
        pattern,
        frequencies_hz=np.array(given)[order],
        values=pattern.values[order],
        reflection=reflection,
    )


def _revolved(pattern: Pattern) -> Pattern:
    """A round antenna's field is its phi = 0° cut times cos φ, plus its 90° cut times sin φ."""
    grid, count = pattern.grid, _POINTS_ROUND_A_BODY
    first, second = _half_plane(pattern, 0.0), _half_plane(pattern, np.pi / 2)
    phi = 2 * np.pi * np.arange(count)[:, None] / count
    cos, sin = np.cos(phi), np.sin(phi)
    if pattern.has_phase and pattern.components == "theta-phi":
        values = first * cos + second * sin
    else:
        values = power_of(first) * cos**2 + power_of(second) * sin**2
    message = "Only the cuts at phi = 0° and 90° were used. The rest assumes a round antenna."
    pattern = replace(
        unwarned(pattern, "body-of-revolution"),
        grid=RingGrid(grid.theta, np.full(grid.rings, count), np.zeros(grid.rings)),
        values=values.reshape(len(values), grid.rings * count, -1),
    )
    return warned(pattern, "body-of-revolution", message)


def _half_plane(pattern: Pattern, phi: float) -> Values:
    """Shaped (frequency, ring, 1, component)."""
    values = values_along(pattern, np.array([phi]))
    if np.isnan(values).any():
        raise InputError("--body-of-revolution needs whole cuts at phi = 0° and 90°.")
    return values
