"""A pattern from arrays of angles and values, for scripts and for formats in plugins."""

from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from chamber.analysis.pattern import Components, Pattern, Scale
from chamber.arrays import Values
from chamber.errors import InputError
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples


def make_pattern(
    theta_deg: ArrayLike,
    phi_deg: ArrayLike,
    values: ArrayLike,
    frequencies_hz: ArrayLike | None = None,
    scale: Scale = "relative",
) -> Pattern:
    """Fold readings at any angles, in any order, as a file's are folded.

    `values` are complex fields or real linear powers, in the shape that the angles broadcast to.
    A last axis of two holds the theta and phi components. If `frequencies_hz` is a sequence, a
    first axis holds the frequencies.
    """
    if scale not in get_args(Scale):
        raise InputError(f"scale must be one of {', '.join(get_args(Scale))}, not {scale!r}.")
    theta, phi = _numbers(theta_deg, "theta_deg"), _numbers(phi_deg, "phi_deg")
    hertz = _numbers(np.nan if frequencies_hz is None else frequencies_hz, "frequencies_hz")
    levels = _numbers(values, "values")
    try:
        theta, phi = np.broadcast_arrays(theta, phi)
    except ValueError as error:
        raise InputError(
            f"theta_deg is shaped {theta.shape} and phi_deg {phi.shape}, which do not pair up. "
            "For the axes of a grid, give theta_deg[:, None]."
        ) from error
    if hertz.ndim > 1 or len(np.unique(hertz)) < hertz.size:
        raise InputError("frequencies_hz must be one frequency, or a sequence of different ones.")
    shape = (*hertz.shape, *theta.shape)
    if levels.shape not in (shape, (*shape, 2)) or not levels.size:
        raise InputError(
            f"values is shaped {levels.shape}. These angles and frequencies need {shape}, or "
            f"{(*shape, 2)} for theta and phi components, with at least one reading."
        )
    fielded = np.iscomplexobj(levels)
    if not fielded and (levels < 0).any():
        raise InputError(
            "real values are linear powers, but some are negative. Give 10 ** (dB / 10), or give "
            "fields as complex numbers."
        )
    alone: Components = "single" if fielded else "total"
    layers = [
        Samples.of(theta.ravel(), phi.ravel(), layer, index)
        for index, layer in enumerate(levels.reshape(hertz.size, theta.size, -1))
    ]
    components = alone if levels.shape == shape else "theta-phi"
    return fold(Samples.joined(layers), hertz.ravel(), components, scale)


def _numbers(array: ArrayLike, name: str) -> Values:
    try:
        numbers = np.asarray(array)
        return numbers.astype(complex if np.iscomplexobj(numbers) else float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of numbers ({error}).") from error
