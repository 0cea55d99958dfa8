"""Beamwidths and lobes along one cut.

Samples at even steps find each feature, and the cut's own power function then pins it down.
Everything is measured outwards from the maximum, so where the angles wrap plays no part.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chamber.analysis.parameters.decibels import FLOOR, FLOOR_DB, decibels, levels_db
from chamber.analysis.parameters.figures import Beam, Beamwidth, Lobe
from chamber.arrays import Bools, Floats

PowerAlong = Callable[[Floats], Floats]
# Whether angles along the cut lie within so many degrees of an omnidirectional beam's crest.
OnTheRing = Callable[[Floats, float], Bools]

# A smaller rise or fall is ripple, not a null or a lobe.
_PROMINENCE_DB = 1.0
_BACK_LOBE_WITHIN_DEG = 30.0
_LEVELS = {"half_power": 0.5, "ten_db": 0.1, "twenty_db": 0.01}
_UNMEASURED = "an edge lies outside what was measured"


@dataclass(frozen=True, eq=False)
class _Side:
    """The cut from its maximum outwards, until the data ends or it is back at the maximum."""

    power_at: PowerAlong
    offsets: Floats
    power: Floats

    @property
    def closed(self) -> bool:
        return bool(self.offsets[-1] == 360)

    def first_null(self, step: float) -> float | None:
        below_half = np.flatnonzero(self.power < 0.5)
        if not below_half.size:
            return None
        troughs, _ = _turning_points(self.power[below_half[0] :])
        if not troughs:
            return None
        near = self.offsets[[below_half[0] + troughs[0]]]
        return float(_summits(lambda at: -self.power_at(at), near, step, rounds=4)[0])

    def edge(self, level: float, null: float | None) -> float | None:
        """Where the main lobe falls through a level."""
        offsets, power = self.offsets, self.power
        if null is not None:
            # A narrow null can pass through the level between two samples.
            inside = offsets < null
            offsets = np.append(offsets[inside], null)
            power = np.append(power[inside], self.power_at(offsets[-1:]))
        if not np.any(power < level):
            return None
        for _ in range(2):
            low, high = _bracket(offsets, power, level)
            between = np.linspace(low[0], high[0], 12)[1:-1]
            offsets = np.concatenate([low[:1], between, high[:1]])
            power = np.concatenate([low[1:], self.power_at(between), high[1:]])
        (start, above), (stop, below) = _bracket(offsets, power, level)
        crossing = start + (stop - start) * (above - level) / (above - below)
        return float(crossing) if np.isfinite(crossing) else None


def beam_along(
    name: str, power_at: PowerAlong, angles: Floats, power: Floats, on_the_ring: OnTheRing
) -> Beam:
    """`angles` go once round the circle in even steps, in degrees, and `power` is taken there."""
    peak = _highest_summit(power_at, angles, power) if np.any(power > 0) else None
    # Along a plane of nulls, only rounding is above zero.
    top = 0.0 if peak is None else float(power_at(np.array([peak]))[0])
    if peak is None or top == 0:
        return Beam(cut=name, absent={"peak_deg": "no power was measured along this cut"})
    step = 360 / len(angles)

    def relative_at(offsets: Floats) -> Floats:
        return power_at(peak + offsets) / top

    offsets, relative = _from_the_peak(angles - peak, power / top)
    forward = _side(relative_at, offsets, relative)
    backward = _side(lambda at: relative_at(-at), 360 - offsets[::-1], relative[::-1])

    beam = Beam(cut=name, peak_deg=peak)
    _add_beamwidths(beam, peak, forward, backward, step)
    crests = _crests_outside_the_beam(offsets, relative)
    _add_lobes(beam, peak, relative_at, _summits(relative_at, crests, step, rounds=2), on_the_ring)
    again = [
        lobe.angle_deg for lobe in beam.lobes if lobe.kind == "main" and lobe.angle_deg != peak
    ]
    behind = again[0] if again else peak + 180
    beam.front_to_back_db, reason = front_to_back_db(top, float(power_at(np.array([behind]))[0]))
    if reason:
        beam.absent["front_to_back_db"] = reason
    if forward.closed and relative.min() >= 0.5:
        beam.ripple_db = -decibels(float(relative.min()))
    return beam


def front_to_back_db(front: float, back: float) -> tuple[float | None, str | None]:
    """The ratio, or the reason for which there is none."""
    if math.isnan(back):
        return None, "the direction opposite the peak was not measured"
    if back <= front * FLOOR:
        return None, f"the level opposite the peak is more than {-FLOOR_DB:.0f} dB down"
    return decibels(front / back), None


def _highest_summit(power_at: PowerAlong, angles: Floats, power: Floats) -> float:
    """Of equal summits, such as a dipole's two, the one nearest to 0°."""
    higher_neighbour = (np.roll(power, 1) > power) | (np.roll(power, -1) > power)
    contenders = np.flatnonzero(~higher_neighbour & (power > 0.8 * np.nanmax(power)))
    nearest_first = contenders[np.argsort(np.abs(angles[contenders] - 1e-6))]
    if np.nanmin(power) > np.nanmax(power) * (1 - 1e-6):
        return float(angles[np.argmin(np.where(np.isnan(power), np.inf, np.abs(angles)))])
    summits = _summits(power_at, angles[nearest_first], 360 / len(angles), rounds=3)
    heights = np.nan_to_num(power_at(summits))
    return _wrapped(float(summits[np.argmax(heights >= heights.max() * (1 - 1e-4))]))


def _from_the_peak(offsets: Floats, power: Floats) -> tuple[Floats, Floats]:
    """In order from 0° to 360°, with the maximum at both ends."""
    order = np.argsort(offsets % 360)
    return np.r_[0, offsets[order] % 360, 360], np.r_[1, power[order], 1]


def _side(power_at: PowerAlong, offsets: Floats, power: Floats) -> _Side:
    measured = np.logical_and.accumulate(np.isfinite(power))
    return _Side(power_at, offsets[measured], power[measured])


def _add_beamwidths(beam: Beam, peak: float, forward: _Side, backward: _Side, step: float) -> None:
    nulls = backward.first_null(step), forward.first_null(step)
    edges = {
        name: (backward.edge(level, nulls[0]), forward.edge(level, nulls[1]))
        for name, level in _LEVELS.items()
    }
    for name, (before, after) in (edges | {"first_null": nulls}).items():
        if before is not None and after is not None:
            width = Beamwidth(width_deg=before + after, from_deg=peak - before, to_deg=peak + after)
            setattr(beam, name, width)
        elif forward.closed or None not in nulls:
            beam.absent[name] = "the main lobe does not fall that far"
        else:
            beam.absent[name] = _UNMEASURED


def _crests_outside_the_beam(offsets: Floats, power: Floats) -> Floats:
    outside = np.flatnonzero(~(power >= 0.5))
    if not outside.size:
        return np.empty(0)
    _, crests = _turning_points(power[outside[0] : outside[-1] + 2])
    return offsets[outside[0] :][crests]


def _add_lobes(
    beam: Beam, peak: float, power_at: PowerAlong, offsets: Floats, on_the_ring: OnTheRing
) -> None:
    beam.lobes = [Lobe(kind="main", angle_deg=peak, level_db=0)]
    if offsets.size:
        # A cut across an omnidirectional beam meets the one main lobe twice.
        main = on_the_ring(peak + offsets, beam.half_power.width_deg / 2 if beam.half_power else 0)
        levels = np.minimum(levels_db(power_at(offsets)), 0)
        behind = (np.abs(offsets - 180) < _BACK_LOBE_WITHIN_DEG) & ~main.any()
        kinds = np.select([main, behind], ["main", "back"], "side").tolist()
        beam.lobes += [
            Lobe(kind=kind, angle_deg=_wrapped(peak + offset), level_db=level)
            for kind, offset, level in zip(kinds, offsets, levels, strict=True)
        ]
    beam.lobes.sort(key=lambda lobe: lobe.angle_deg)
    side_levels = [lobe.level_db for lobe in beam.lobes if lobe.kind == "side"]
    if side_levels:
        beam.side_lobe_level_db = max(side_levels)
    else:
        beam.absent["side_lobe_level_db"] = "there is no side lobe in what was measured"


def _turning_points(power: Floats) -> tuple[list[int], list[int]]:
    """Troughs and crests that stand out from ripple. Each stretch of data starts by falling."""
    troughs: list[int] = []
    crests: list[int] = []
    sign, extreme, extreme_at = -1, -math.inf, 0
    for index, level in enumerate(levels_db(power).tolist()):
        if math.isnan(level):
            sign, extreme = -1, -math.inf
        elif sign * level > extreme:
            extreme, extreme_at = sign * level, index
        elif sign * level < extreme - _PROMINENCE_DB:
            (troughs if sign < 0 else crests).append(extreme_at)
            sign, extreme, extreme_at = -sign, -sign * level, index
    return troughs, crests


def _summits(height_at: PowerAlong, near: Floats, step: float, rounds: int) -> Floats:
    """The maxima within a step of `near`: search ever finer, then fit a parabola."""
    if not near.size:
        return near
    rows = np.arange(len(near))
    for _ in range(rounds):
        step /= 4
        angles = near[:, None] + step * np.arange(-4, 5)
        heights = height_at(angles.ravel()).reshape(angles.shape)
        best = np.argmax(np.nan_to_num(heights, nan=-np.inf), axis=1)
        near = angles[rows, best]
    padded = np.pad(heights, ((0, 0), (1, 1)), constant_values=np.nan)
    before, at, after = (padded[rows, best + k] for k in range(3))
    bend = 2 * at - before - after
    shift = np.divide(after - before, 2 * bend, out=np.zeros(len(near)), where=bend > 0)
    # At a cliff, such as a ground plane's edge, the parabola points over the side.
    fitted = near + step * shift
    return np.asarray(np.where(height_at(fitted) >= at, fitted, near))


def _bracket(offsets: Floats, power: Floats, level: float) -> tuple[Floats, Floats]:
    """The (offset, power) on each side of the first fall through a level."""
    first = int(np.argmax(power < level))
    samples = np.column_stack([offsets, power])
    return samples[first - 1], samples[first]


def _wrapped(angle_deg: float) -> float:
    return 180 - (180 - angle_deg) % 360
