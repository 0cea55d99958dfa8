"""The highest power of a series."""

from typing import NamedTuple

import numpy as np

from chamber.arrays import Floats, Values
from chamber.sphere.series import Series
from chamber.sphere.vectors import displaced, folded

# Three by three steps in the tangent plane. The fifth is the centre.
STENCIL = np.array([(a, b) for a in (-1.0, 0.0, 1.0) for b in (-1.0, 0.0, 1.0)])

_FEWEST_RINGS = 64
_MOST_POINTS = 4_000_000
_RINGS_AT_ONCE = 128
_LOBES = 6
_MOST_STEPS = 12


class Summit(NamedTuple):
    theta: float
    phi: float
    power: float


def maximum(series: Series) -> Summit:
    """Looks over a grid of four points to the finest ripple, then climbs the best few lobes."""
    from scipy.fft import next_fast_len

    series = series.trimmed(1e-16)
    fineness = 4 if series.is_field else 2
    if fineness**2 * series.energy.size > _MOST_POINTS:
        fineness //= 2
    rings = max(_FEWEST_RINGS, fineness * series.theta_limit)
    count = 2 * next_fast_len(max(_FEWEST_RINGS, fineness * series.phi_limit + 1), real=True)
    theta = (np.arange(rings) + 0.5) * np.pi / rings
    power = np.empty((rings, count))
    for start in range(0, rings, _RINGS_AT_ONCE):
        some = slice(start, start + _RINGS_AT_ONCE)
        power[some] = total_power(series.on_even_grid(theta[some], count))
    rows, columns = _best_lobes(power)
    spacing = min(np.pi / rings, 2 * np.pi / count)
    return _climb(series, theta[rows], 2 * np.pi * columns / count, spacing)


def total_power(values: Values) -> Floats:
    """Of fields or powers, summed over the last axis."""
    if not np.iscomplexobj(values):
        return np.asarray(np.einsum("...c->...", values))
    parts = np.ascontiguousarray(values, complex).view(np.float64)
    return np.asarray(np.einsum("...c,...c->...", parts, parts))


def _best_lobes(power: Floats) -> tuple[Values, Values]:
    """The grid's local maxima, ranked by the tops of parabolas through their neighbours."""
    rings, count = power.shape
    rows, columns = np.nonzero(power >= power.max() - 0.4 * abs(power.max()))
    here = power[rows, columns]

    def beside(down: int, along: int) -> Floats:
        over_a_pole = (rows + down < 0) | (rows + down >= rings)
        turned = columns + along + over_a_pole * (count // 2)
        return np.asarray(power[(rows + down).clip(0, rings - 1), turned % count])

    tops, highest = here.copy(), np.ones(len(here), bool)
    for before, after in ((beside(-1, 0), beside(1, 0)), (beside(0, -1), beside(0, 1))):
        highest &= (here >= before) & (here >= after)
        fall = 2 * here - before - after
        tops += np.divide((after - before) ** 2, 8 * fall, out=np.zeros_like(fall), where=fall > 0)
    best = np.flatnonzero(highest)[np.argsort(-tops[highest], kind="stable")[:_LOBES]]
    best = best[tops[best] >= tops[best[0]] - 0.1 * abs(tops[best[0]])]
    return rows[best], columns[best]


def _climb(series: Series, theta: Floats, phi: Floats, spacing: float) -> Summit:
    """Newton's method in the tangent plane, which has no trouble at a pole or along a ridge."""
    h = spacing / 100
    moved = _moved_in_angles if series.one_polarisation else displaced
    best = Summit(0.0, 0.0, -np.inf)
    for _ in range(_MOST_STEPS):
        around = total_power(series.at(*moved(theta[:, None], phi[:, None], h * STENCIL)))
        top = int(around[:, 4].argmax())
        if around[top, 4] > best.power:
            best = Summit(float(theta[top]), float(phi[top]), float(around[top, 4]))
        slope, curvature = slope_and_curvature(around)
        bends, axes = np.linalg.eigh(curvature)
        along = np.einsum("lij,li->lj", axes, slope)
        # Where the surface is flat or hollow, go uphill by one spacing of the grid.
        steps = along / np.maximum(-bends, np.abs(along) * h / spacing + 1e-13 * abs(best.power))
        rises = (steps * along).sum(axis=1)
        hopeful = (rises > 1e-11 * best.power) & (around[:, 4] + 4 * rises > best.power)
        if not hopeful.any():
            break
        moves = h * np.einsum("lij,lj->li", axes, steps)
        theta, phi = moved(theta[hopeful], phi[hopeful], moves[hopeful])
    top_theta, beyond = folded(np.array(best.theta))
    return Summit(float(top_theta), float(best.phi + np.pi * beyond) % (2 * np.pi), best.power)


def _moved_in_angles(theta: Floats, phi: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """One polarisation is smooth through a pole in theta and phi, but not on the sphere."""
    return theta + steps[..., 0], phi + steps[..., 1]


def slope_and_curvature(around: Floats) -> tuple[Floats, Floats]:
    """The gradient and Hessian, per step, from values on the STENCIL in the last axis."""
    f = np.moveaxis(around, -1, 0)
    slope = np.stack([f[7] - f[1], f[5] - f[3]], axis=-1) / 2
    twist = (f[8] - f[6] - f[2] + f[0]) / 4
    bends = np.stack([f[7] - 2 * f[4] + f[1], twist, twist, f[5] - 2 * f[4] + f[3]], axis=-1)
    return slope, bends.reshape(*slope.shape, 2)
