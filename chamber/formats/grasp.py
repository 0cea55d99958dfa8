"""TICRA GRASP spherical cuts (.cut)."""

import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import get_args

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern, Scale, power_of
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.format import Source
from chamber.formats.notices import warned
from chamber.formats.numbers import Lines, numbers_in, quoted
from chamber.formats.options import ReadOptions
from chamber.formats.regular import regular_grid, values_along, write_rows
from chamber.formats.stated import frequency_in

_THETA_PHI, _CIRCULAR, _LUDWIG_3, _ELLIPSE_AXES, _TOTAL = 1, 2, 3, 4, 9
_POLAR, _CONICAL = 1, 2


@dataclass(frozen=True, eq=False)
class _Cut:
    title: str
    key: tuple[float, ...]
    """What tells it from the other cuts of its frequency."""
    samples: Samples


def recognise(source: Source) -> bool:
    lines = [line for line in source.head.split("\n", 12)[:12] if line.strip()]
    for line, below in pairwise(lines[:5]):
        spec, row = _specification(line), numbers_in(below)
        if spec and row and len(row) == 2 * spec[6]:
            return True
    return False


def read(source: Source, options: ReadOptions) -> Pattern:
    lines = Lines(source.lines())
    sets: list[list[_Cut]] = [[]]
    seen: set[tuple[float, ...]] = set()
    while lines.left:
        cut = _read_cut(lines)
        # Nothing marks the next frequency but a cut that comes round again.
        if cut.key in seen:
            sets.append([])
            seen.clear()
        seen.add(cut.key)
        sets[-1].append(cut)
    if len(sets[-1]) < len(sets[0]) and all(len(cuts) == len(sets[0]) for cuts in sets[:-1]):
        if len(sets) == 2 and len(sets[1]) == 1 and _are_alike(sets[0][0], sets[1][0]):
            sets.pop()  # The circle was closed by writing phi = 360° as 0°.
        else:
            raise InputError(
                f"the file is cut short at line {lines.number}: its last frequency has "
                f"{len(sets[-1])} cuts, and the others {len(sets[0])}. Export it again."
            )
    parts = [
        replace(cut.samples, layer=np.full(len(cut.samples), layer))
        for layer, cuts in enumerate(sets)
        for cut in cuts
    ]
    if len({part.values.shape[1] for part in parts}) != 1:
        raise InputError("its cuts do not all hold the same kind of field.")
    frequencies = [frequency_in(cuts[0].title) or math.nan for cuts in sets]
    if len(set(frequencies)) < len(sets):
        frequencies = [math.nan] * len(sets)
    samples = Samples.joined(parts)
    pattern = fold(samples, frequencies, "theta-phi" if samples.values.shape[1] == 2 else "total")
    return _with_scale(fields.without_false_phase(pattern), sets[0][0].title)


def write(pattern: Pattern, path: Path) -> list[Notice]:
    grid = regular_grid(pattern)
    step = grid.theta[1] - grid.theta[0] if len(grid.theta) > 1 else 0.0
    with path.open("w", encoding="ascii") as file:
        for index, frequency in enumerate(pattern.frequencies_hz):
            # Other readers look for the first word, and take any seven words for the next line.
            title = f"Field data in cuts, scale={pattern.scale}"
            title += "" if np.isnan(frequency) else f", frequency={frequency:.15g}Hz"
            cuts = grid.fields(index, grid.phi).swapaxes(0, 1)
            for phi, cut in zip(grid.phi, cuts, strict=True):
                file.write(f"{title}\n{grid.theta[0]: .10E} {step: .10E} {len(cut):5} {phi: .10E}")
                file.write(f" {_THETA_PHI:4} {_POLAR:4} {2:4}\n")
                write_rows(file, cut)
    return grid.notices()


def _specification(line: str) -> list[float] | None:
    spec = numbers_in(line)
    if not spec or len(spec) != 7 or not np.isfinite(spec).all():
        return None
    return (
        spec if abs(spec[4]) in range(1, 10) and spec[5] in (1, 2) and spec[6] in (2, 3) else None
    )


def _read_cut(lines: Lines) -> _Cut:
    title = ""
    for _ in range(4):
        line = lines.take("the next cut's seven numbers")
        if spec := _specification(line):
            break
        if len(numbers_in(line) or ()) > 3:
            break
        title += f"{line} "
    if not spec:
        raise lines.error(f"expected the seven numbers that start a cut, but found {quoted(line)}.")
    start, step, count, constant, basis, kind, components = spec
    if abs(basis) not in (_THETA_PHI, _CIRCULAR, _LUDWIG_3, _ELLIPSE_AXES, _TOTAL):
        raise lines.error(f"ICOMP {basis:g} holds only ratios. Export with ICOMP 1, 2 or 3.")
    pairs = fields.complex_pairs(
        lines.rows(lines.count(count, "samples"), 2 * int(components))[:, :4]
    )
    swept, fixed = start + step * np.arange(len(pairs)), np.full(len(pairs), constant)
    theta, phi = (swept, fixed) if kind == _POLAR else (fixed, swept)
    if (
        basis == _THETA_PHI
        and kind == _CONICAL
        and constant == 0
        and np.allclose(pairs, pairs[0], atol=0)
    ):
        basis = _LUDWIG_3  # On the axis GRASP repeats the components of phi = 0 for every phi.
    if basis == _CIRCULAR:
        pairs, basis = fields.from_circular(pairs[:, 0], pairs[:, 1]), _LUDWIG_3
    if basis == _LUDWIG_3:
        pairs = fields.from_ludwig3(pairs, phi)
    elif basis != _THETA_PHI:
        # A negative ICOMP refers the polarisation to axes that the file does not give.
        pairs = power_of(pairs[:, :1] if abs(basis) == _TOTAL else pairs).sum(axis=1)
    return _Cut(title, (kind, constant, start), Samples.of(theta, phi, pairs))


def _are_alike(one: _Cut, other: _Cut) -> bool:
    a, b = one.samples.values, other.samples.values
    return a.shape == b.shape and bool(np.abs(a - b).max() <= 1e-6 * np.abs(a).max())


def _with_scale(pattern: Pattern, title: str) -> Pattern:
    """GRASP's fields are scaled to gain, but nothing makes a file keep to that."""
    for scale in get_args(Scale):
        if re.search(rf"\bscale={scale}\b", title):
            return replace(pattern, scale=scale)
    if _least_mean_power(pattern) > 1.1 or np.nanmax(pattern.power) < 0.01:
        message = (
            "Its levels cannot be gain, so they are taken as relative. --scale overrules that."
        )
        return warned(pattern, "not-normalised", message)
    if _looks_like_a_round_horn(pattern):
        message = (
            "These look like the cuts of a round horn. If they are, --body-of-revolution "
            "completes the sphere and gives the directivity."
        )
        pattern = warned(pattern, "body-of-revolution", message)
    return replace(pattern, scale="gain")


def _least_mean_power(pattern: Pattern) -> float:
    """The mean over the sphere if each band were no brighter than its dimmer edge."""
    starts, power = pattern.grid.starts[:-1], pattern.power
    rings = np.add.reduceat(np.nan_to_num(power), starts, axis=1) / pattern.grid.counts
    bands = -np.diff(np.cos(pattern.grid.theta)) / 2
    return float((np.minimum(rings[:, 1:], rings[:, :-1]) @ bands).max())


def _looks_like_a_round_horn(pattern: Pattern) -> bool:
    """Whether the principal cuts, taken all the way round, radiate what a lossless antenna does."""
    theta = pattern.grid.theta
    if not np.isnan(pattern.values).any() or theta[-1] < np.pi / 2:
        return False
    principal = power_of(values_along(pattern, np.radians([0, 90]))[0]).sum(axis=-1).mean(axis=-1)
    return bool(abs(np.trapezoid(principal * np.sin(theta), theta) / 2 - 1) < 0.02)
