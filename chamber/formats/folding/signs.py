"""Ranges disagree about the signs of their fields. The readings round the pole show which way."""

from dataclasses import dataclass, replace

import numpy as np

from chamber.arrays import Floats, Values
from chamber.formats.folding.rings import turned
from chamber.formats.folding.samples import Samples

_ON_THE_POLE_DEG = 1e-3
# How many times smoother than the usual signs the other signs must make the field.
_CONVINCING = 4.0


@dataclass(frozen=True)
class Signs:
    """A format's usual signs. They stand unless the readings show otherwise."""

    jump: bool = False
    """A reading at theta up to 0° has the unit vectors of its folded direction."""
    theta_reversed: bool = False


def with_standard_signs(samples: Samples, usual: Signs) -> Samples:
    """Fields that are continuous through the pole, along theta-hat and phi-hat."""
    if not np.iscomplexobj(samples.values):
        return samples
    past = np.abs(samples.theta) > 180 + _ON_THE_POLE_DEG
    theta = np.where(past, (samples.theta + 180) % 360 - 180, samples.theta)
    on_pole = np.abs(theta) < _ON_THE_POLE_DEG
    behind, pole = _signs_behind_and_on_pole(samples, theta, -1 if usual.jump else 1)
    signs = np.where(on_pole, pole, np.where(theta < 0, behind, 1))
    if (signs < 0).any():
        samples = replace(samples, values=samples.values * signs[:, None])
    if samples.values.shape[1] == 2 and _is_theta_reversed(samples[on_pole], usual.theta_reversed):
        samples = replace(samples, values=samples.values * [-1, 1])
    return samples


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


def _is_theta_reversed(pole: Samples, usually: bool) -> bool:
    """With the right signs, all readings of the pole are of one vector."""
    pole = pole[~np.isnan(pole.values).any(axis=1) & np.isin(pole.layer, pole.layer[:1])]
    if len(pole) < 3:
        return usually
    spread = {
        reverse: turned(pole.values * [-1 if reverse else 1, 1], -np.radians(pole.phi))
        .var(axis=0)
        .sum()
        for reverse in (False, True)
    }
    least = max(_CONVINCING**2 * spread[not usually], 0.1 * np.mean(np.abs(pole.values) ** 2))
    return not usually if spread[usually] > least else usually
