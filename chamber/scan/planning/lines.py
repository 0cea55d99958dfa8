"""Orders points for travel: one axis steps from line to line while the other sweeps along them."""

import math

import numpy as np

from chamber.arrays import Floats, Ints
from chamber.scan.settings.mount import AxisSettings

# The first pass of a coarse-to-fine scan has at least this many lines.
_FIRST_PASS = 4


def exact_lines(outer: Floats, inner: Floats) -> list[Ints]:
    """The points that share each outer angle, ascending in the inner one."""
    return _group(np.round(outer * 1e6).astype(np.int64), inner)


def strips(outer: Floats, inner: Floats, speed_ratio: float) -> list[Ints]:
    """For scattered points: bands of the outer angle. `speed_ratio` is inner over outer."""
    # A band √3 point spacings wide gives the shortest zigzag (Beardwood et al., 1959).
    span = max(float(np.ptp(outer)), 1e-9)
    width = math.sqrt(3 * span * max(float(np.ptp(inner)), 1e-9) / len(outer) / speed_ratio)
    bands = min(max(round(span / width), 1), len(outer))
    band = np.minimum((outer - outer.min()) / span * bands, bands - 1)
    return _group(band.astype(np.int64), inner)


def coarse_to_fine(count: int) -> list[int]:
    """Line numbers in passes, to and fro. Each pass halves the gaps that the last one left."""
    stride = 2 ** max(int(math.log2(max((count - 1) / _FIRST_PASS, 1))), 0)
    order = sorted({*range(0, count, stride), count - 1})
    upwards = False
    while stride > 1:
        between = range(stride // 2, count - 1, stride)
        order += between if upwards else reversed(between)
        stride, upwards = stride // 2, not upwards
    return order


def swept_from(here: float, line: Ints, inner: Floats, axis: AxisSettings) -> Ints:
    """The line in its order of travel for an axis that is now `here`, with no fly-back."""
    if axis.continuous and len(line) > 1:
        angles = inner[line]
        gaps = np.diff(angles, prepend=angles[-1] - 360)
        if gaps.max() < 2 * 360 / len(line):
            return np.roll(line, -int(np.abs(axis.way(here, angles)).argmin()))
        line = np.roll(line, -int(gaps.argmax()))
    to_first, to_last = (abs(axis.way(here, inner[end])) for end in (line[0], line[-1]))
    # Against backlash every step down is two moves, which costs more than one fly-back.
    return line if to_first <= to_last or axis.backlash else line[::-1]


def _group(label: Ints, inner: Floats) -> list[Ints]:
    order = np.argsort(label, kind="stable").astype(np.int64)
    groups = np.split(order, np.flatnonzero(np.diff(label[order])) + 1)
    return [group[np.argsort(inner[group], kind="stable")] for group in groups]
