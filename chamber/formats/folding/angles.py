"""Finds the angles that were meant among the angles that were written down."""

from dataclasses import dataclass

import numpy as np

from chamber.arrays import Floats, Ints

SAME_DEG = 1e-6
_WIDEST_JITTER_DEG = 2.0
_FINEST_STEP_DEG = 0.005
MOST_CUTS = 24


@dataclass(frozen=True, eq=False)
class Clusters:
    """Angles gathered round the few values that they stand for."""

    centres: Floats
    """Ascending."""
    labels: Ints
    """Each angle's index in `centres`."""
    jitter: float
    """The width of the widest cluster."""

    def __len__(self) -> int:
        return len(self.centres)

    def members(self) -> list[Ints]:
        ends = np.cumsum(np.bincount(self.labels))
        return np.split(np.argsort(self.labels, kind="stable"), ends[:-1])


@dataclass(frozen=True)
class Lattice:
    """Even steps round a circle."""

    count: int
    offset: float

    def slots(self, phi: Floats) -> Ints:
        return np.rint((phi - self.offset) * self.count / 360).astype(np.int64) % self.count


def cluster(angles: Floats) -> Clusters:
    distinct, inverse, readings = np.unique(angles, return_inverse=True, return_counts=True)
    gaps = np.diff(distinct)
    sizes = np.append(np.unique(gaps[gaps > SAME_DEG])[::-1], SAME_DEG / 2)
    # Jitter shows as a leap in the sizes of the gaps, from those within clusters to those between.
    leaps = sizes[:-1][sizes[:-1] >= 2 * sizes[1:]]
    for step in (*leaps, SAME_DEG):
        first = np.flatnonzero(np.append(True, gaps >= step))
        widths = np.maximum.reduceat(distinct, first) - distinct[first]
        if _is_jitter(widths, np.add.reduceat(readings, first), step):
            break
    labels = np.searchsorted(first, np.arange(len(distinct)), side="right") - 1
    shifts = np.add.reduceat((distinct - distinct[first][labels]) * readings, first)
    centres = distinct[first] + shifts / np.add.reduceat(readings, first)
    return Clusters(centres, labels[inverse], float(widths.max()))


def _is_jitter(widths: Floats, readings: Ints, step: float) -> bool:
    if widths.max() > min(step / 2, _WIDEST_JITTER_DEG):
        return False
    # Finely spaced rings round a beam are not jitter: together they hold several rings' readings.
    wide = widths > step / 500
    return not wide.any() or bool(
        readings[wide].max() < 1.9 * np.quantile(readings, 0.75, method="lower")
    )


def cluster_round_circle(phi: Floats) -> Clusters:
    """As `cluster`, with the circle cut open at its widest gap. Centres may be negative."""
    distinct = np.unique(phi)
    widest = np.argmax(np.diff(distinct, append=distinct[0] + 360))
    return cluster(np.where(phi > distinct[widest], phi - 360, phi))


def last_digit(angles: Floats) -> float:
    """In degrees, the last place to which the angles were written, in degrees or in radians."""
    some = np.unique(angles[:: max(1, len(angles) // 5000)])
    for decimals in range(7):
        for unit in (1.0, float(np.degrees(1))):
            digits = some / unit * 10**decimals
            if np.abs(digits - np.rint(digits)).max() < 1e-4:
                return float(unit / 10**decimals)
    return 0.0


def even_theta(rings: Clusters, rounding: float) -> Floats:
    """The rings' theta, without the rounding and jitter that would spoil an even spacing."""
    theta = rings.centres.copy()
    step = float(np.median(np.diff(theta))) if len(theta) > 1 else 1.0
    slack = min(max(min(1.01 * rounding, 0.501), rings.jitter, step / 500), step / 8)
    pole_slack = min(step / 8, 0.5) if len(theta) > 1 else SAME_DEG
    for end, pole in ((0, 0.0), (-1, 180.0)):
        if abs(theta[end] - pole) <= pole_slack:
            theta[end] = pole
    if len(theta) == 1:
        return np.rint(theta) if abs(theta[0] - round(theta[0])) <= rings.jitter else theta
    step = float(np.ptp(theta) / np.rint(np.diff(theta) / step).sum())
    intervals = max(1, round(180 / step))
    even = np.rint(theta * intervals / 180) * 180 / intervals
    if np.abs(even - theta).max() <= slack and (np.diff(even) > 0).all():
        return np.asarray(even)
    return theta


def lattice_of(phi: Clusters, rounding: float) -> Lattice | None:
    """The coarsest even steps that hold all these angles, if there are any."""
    gaps = np.diff(phi.centres)
    if not len(gaps):
        return Lattice(1, float(phi.centres[0] % 360))
    steps = [float(np.quantile(gaps, 0.5, method="lower"))]
    if len(phi) <= MOST_CUTS:
        steps += [float(gaps.min()) / parts for parts in (1, 2, 3)]
    for rough in steps:
        step = gaps.sum() / np.rint(gaps / rough).sum()
        if step < _FINEST_STEP_DEG:
            continue
        count = max(1, round(360 / step))
        step = 360 / count
        offset = float(np.angle(np.exp(2j * np.pi * phi.centres / step).sum())) * step / (2 * np.pi)
        misses = (phi.centres - offset + step / 2) % step - step / 2
        if np.abs(misses).max() <= min(0.2 * step, 1.0):
            noise = max(SAME_DEG, phi.jitter, 2 * float(misses.std()), min(rounding, step / 10) / 2)
            return Lattice(count, 0.0 if abs(offset) <= noise else offset % step)
    return None
