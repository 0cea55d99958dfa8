"""A pattern's fields on even steps of theta and phi, as solvers' formats need them."""

import math
from dataclasses import dataclass
from typing import TextIO

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern
from chamber.arrays import Complexes, Floats, Values
from chamber.errors import InputError
from chamber.formats.folding.rings import turned
from chamber.sphere.poles import single_poles

_SAME_RAD = 1e-7
_NOTABLE_DB = 0.005
# Each divides 90°, so that the horizon and the principal planes are on the grid.
_ROUND_STEPS_DEG = (5, 3, 2.5, 2, 1.5, 1, 0.5, 0.25, 0.2, 0.1)


@dataclass(frozen=True, eq=False)
class RegularGrid:
    """The even steps on which a pattern is written. Angles are degrees."""

    pattern: Pattern
    theta: Floats
    phi: Floats
    """Ascending. Its steps are uneven where the pattern is a set of cuts."""
    interpolated: bool

    @property
    def closed(self) -> bool:
        """Whether phi goes all the way round."""
        steps = np.diff(self.phi, append=self.phi[0] + 360)
        return len(steps) > 2 and bool(np.ptp(steps) < 1e-6)

    def fields(self, frequency_index: int, phi: Floats) -> Complexes:
        """E-theta and E-phi, shaped (theta, phi, 2)."""
        pattern = self.pattern.select([frequency_index])
        above = self.theta[self.theta <= (90 + 1e-6 if pattern.ground_plane else np.inf)]
        if self.interpolated:
            values = _interpolated(pattern, np.radians(above), np.radians(phi))
        else:
            rings = np.searchsorted(pattern.grid.theta, np.radians(above) - _SAME_RAD)
            values = values_along(pattern, np.radians(phi))[0, rings]
            poles = np.isin(rings, single_poles(pattern.grid))
            if pattern.turns_at_poles and poles.any():
                values[poles] = _interpolated(pattern, np.radians(above[poles]), np.radians(phi))
        if np.isnan(values).any():
            raise InputError(
                "this pattern has gaps, which that format cannot mark. Write it as .csv or .nc."
            )
        fields = np.zeros((len(self.theta), len(phi), 2), dtype=complex)
        first = int(pattern.components == "phi")
        fields[: len(above), :, first : first + values.shape[-1]] = (
            values if pattern.has_phase else np.sqrt(np.maximum(values, 0))
        )
        return fields

    def notices(self) -> list[Notice]:
        pattern, losses = self.pattern, {}
        if self.interpolated:
            step = self.theta[1] - self.theta[0]
            losses["interpolated"] = f"The pattern was interpolated onto steps of {step:g}°."
            lost_db = max(map(self._peak_lost_db, range(len(pattern.frequencies_hz))))
            if lost_db >= _NOTABLE_DB:
                losses["interpolated"] += (
                    f" It is too rough for its grid, so the file's peak is up to {lost_db:.2f} dB "
                    "lower than the pattern's. Write it as .nc to keep the peak."
                )
        if not pattern.has_phase:
            losses["no-phase"] = "The pattern has no phase, so its fields are written with none."
        if pattern.components in ("total", "single"):
            losses["no-polarisation"] = "The whole level is written as E-theta, and E-phi as zero."
        elif pattern.components != "theta-phi":
            losses["no-polarisation"] = "The component that was not measured is written as zero."
        return [Notice(code=code, message=message) for code, message in losses.items()]

    def _peak_lost_db(self, frequency_index: int) -> float:
        """A series keeps the peak between the steps. Cubics cut it off at the largest sample."""
        from chamber.analysis.evaluate import Evaluator
        from chamber.analysis.peak_search import best_peak

        evaluator = Evaluator(self.pattern, frequency_index)
        if evaluator.uses_a_series or not np.any(evaluator.spectrum.samples > 0):
            return 0.0
        written = np.nanmax(evaluator.power_on_grid(np.radians(self.theta), np.radians(self.phi)))
        peak = best_peak(evaluator).power * evaluator.spectrum.unit
        return 10 * math.log10(peak / written) if written > 0 else 0.0


def _interpolated(pattern: Pattern, theta: Floats, phi: Floats) -> Values:
    from chamber.analysis.evaluate import Evaluator

    return Evaluator(pattern, 0).on_grid(theta, phi)


def regular_grid(pattern: Pattern, *, whole_sphere: bool = False) -> RegularGrid:
    """The pattern's own steps if they will do, and otherwise round ones at least as fine."""
    own = _own_axes(pattern)
    if own:
        theta, phi = own
        if pattern.ground_plane and len(theta) > 1:
            theta = np.arange(theta[0], 180 + 1e-6, theta[1] - theta[0])
        grid = RegularGrid(pattern, theta, phi, interpolated=False)
        from_pole_to_pole = theta[0] < 1e-6 and theta[-1] > 180 - 1e-6
        if not whole_sphere or (from_pole_to_pole and grid.closed and phi[0] < 1e-6):
            return grid
    rings = np.degrees(pattern.grid.theta)
    spacing = float(np.median(np.diff(rings))) if len(rings) > 1 else 5.0
    # A compact grid holds just enough for the field. Its power needs steps of half the size.
    finest = min(spacing, 360 / int(pattern.grid.counts.max()))
    finest /= 2 if pattern.has_phase and rings[0] > 0 else 1
    step = next((s for s in _ROUND_STEPS_DEG if s <= finest + 1e-9), _ROUND_STEPS_DEG[-1])
    low = 0 if whole_sphere or rings[0] < 1.5 * spacing else math.ceil(rings[0] / step)
    to_the_end = whole_sphere or pattern.ground_plane or rings[-1] > 180 - 1.5 * spacing
    high = round(180 / step) if to_the_end else max(low + 1, math.floor(rings[-1] / step))
    theta, phi = (
        np.linspace(low * step, high * step, high - low + 1),
        np.linspace(0, 360, round(360 / step), endpoint=False),
    )
    return RegularGrid(pattern, theta, phi, interpolated=True)


def _own_axes(pattern: Pattern) -> tuple[Floats, Floats] | None:
    grid = pattern.grid
    measured = ~np.isnan(pattern.values[0]).any(axis=-1)
    rings = np.unique(grid.point_ring[measured])
    wide = rings[np.sin(grid.theta[rings]) > _SAME_RAD]
    if not len(wide):
        raise InputError("too little of this pattern was measured. Write it as .csv or .nc.")
    uneven = len(rings) > 2 and np.ptp(np.diff(grid.theta[rings])) > _SAME_RAD
    if uneven or np.ptp(grid.counts[wide]) or np.ptp(grid.offsets[wide]) > _SAME_RAD:
        return None
    phi = np.degrees(grid.point_phi[measured & np.isin(grid.point_ring, wide)])
    phi = np.unique(phi.round(9) % 360)
    # A sector or a set of cuts starts after its widest gap, which may be before phi = 0.
    gaps = np.diff(phi, append=phi[0] + 360)
    if gaps.max() > gaps[-1] + 1e-6:
        phi = np.sort(np.where(phi > phi[np.argmax(gaps)], phi - 360, phi))
    return np.degrees(grid.theta[rings]).round(9), phi


def values_along(pattern: Pattern, phi: Floats) -> Values:
    """The samples on these meridians, or NaN, shaped (frequency, ring, phi, component)."""
    grid = pattern.grid
    counts, turn = grid.counts[:, None], phi - grid.offsets[:, None]
    slot = turn * counts / (2 * np.pi)
    values = pattern.values[:, grid.starts[:-1, None] + np.rint(slot).astype(int) % counts]
    between = np.abs(slot - np.rint(slot)) > 1e-5
    for ring in np.flatnonzero(np.sin(grid.theta) < _SAME_RAD):
        if pattern.has_phase and pattern.components == "theta-phi":
            # Any reading of a pole gives the others, once its unit vectors are turned.
            rest = (slot[ring] - np.rint(slot[ring])) * 2 * np.pi / counts[ring]
            values[:, ring] = turned(values[:, ring], rest * np.cos(grid.theta[ring]))
            between[ring] = False
        elif counts[ring] == 1 or pattern.components == "total":
            between[ring] = False
    values[:, between] = np.nan
    return values


def write_rows(file: TextIO, fields: Complexes, *angles: Floats) -> None:
    """One line a direction: any angles, then the real and imaginary parts of each component."""
    parts = np.ascontiguousarray(fields).reshape(-1, 2).view(float) + 0.0
    layout = " ".join(["%14.9f"] * len(angles) + ["% .10E"] * 4)
    np.savetxt(file, np.column_stack([*angles, parts]), fmt=layout)


def stated_frequencies(pattern: Pattern) -> Floats:
    if np.isnan(pattern.frequencies_hz).any():
        raise InputError(
            "that format needs the pattern's frequencies, which its source did not state. "
            "Read the source again with --frequency."
        )
    return pattern.frequencies_hz
