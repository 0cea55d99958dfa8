"""Ranges disagree about the signs of their fields. The readings round the pole show which way."""

from dataclasses import replace

import numpy as np

from chamber.arrays import Floats, Values
from chamber.formats.folding.rings import turned
from chamber.formats.folding.samples import Samples

_ON_THE_POLE_DEG = 1e-3
# How many times smoother than the usual signs the other signs must make the field.
_CONVINCING = 4.0


def with_standard_signs(samples: Samples, *, usually_jumps: bool = False) -> Samples:
    """Fields that are continuous through the pole, along theta-hat and phi-hat.

    Where the sign jumps, a reading at negative theta has the unit vectors of its folded direction.
    """
    if not np.iscomplexobj(samples.values):
        return samples
    theta = 180 - (180 - samples.theta) % 360
    theta[samples.theta == -180] = -180
    on_pole = np.abs(theta) < _ON_THE_POLE_DEG
    behind, pole = _signs_behind_and_on_pole(samples, theta, -1 if usually_jumps else 1)
    signs = np.where(on_pole, pole, np.where(theta < 0, behind, 1))
    values = samples.values if (signs == 1).all() else samples.values * signs[:, None]
    if values.shape[1] == 2 and _is_mirrored(
        samples.phi[on_pole], values[on_pole], samples.layer[on_pole]
    ):
        values = values * [-1, 1]
    return replace(samples, values=values)


def _signs_behind_and_on_pole(samples: Samples, theta: Floats, usual: int) -> tuple[int, int]:
    ahead = theta[theta > _ON_THE_POLE_DEG]
    if not len(ahead) or ahead.min() > 15:
        return usual, usual
    step = ahead.min()

    def line(at: float) -> dict[tuple[int, float], Values]:
        near = samples[(np.abs(theta - at) < step / 4) & ~np.isnan(samples.values).any(axis=1)]
        keys = zip(near.layer.tolist(), near.phi.round(1).tolist(), strict=True)
        return dict(zip(keys, near.values, strict=True))

    before, on, after = line(-step), line(0), line(step)
    if crossing := sorted(before.keys() & on.keys() & after.keys()):
        a, b, c = (np.array([each[key] for key in crossing]) for each in (before, on, after))
        bends = {(s, z): np.linalg.norm(s * a - 2 * z * b + c) for s in (1, -1) for z in (1, -1)}
    elif leaving := sorted(on.keys() & after.keys()):
        b, c = (np.array([each[key] for key in leaving]) for each in (on, after))
        bends = {(usual, z): np.linalg.norm(c - z * b) for z in (1, -1)}
    else:
        return usual, usual
    best = min(bends, key=lambda signs: float(bends[signs]))
    return best if _CONVINCING * bends[best] < bends[usual, usual] else (usual, usual)


def _is_mirrored(phi: Floats, fields: Values, layer: Values) -> bool:
    """Whether the pole's readings are of one vector only once theta-hat is reversed."""
    usable = ~np.isnan(fields).any(axis=1) & np.isin(layer, layer[:1])
    if usable.sum() < 3:
        return False
    standard, mirrored = (
        float(turned(fields[usable] * signs, -np.radians(phi[usable])).var(axis=0).sum())
        for signs in ([1, 1], [-1, 1])
    )
    power = float(np.mean(np.abs(fields[usable]) ** 2))
    return standard > max(_CONVINCING**2 * mirrored, 0.1 * power)
