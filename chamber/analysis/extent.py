"""What part of the sphere a pattern covers, and what each of its samples stands for."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from chamber.analysis.pattern import Pattern
from chamber.analysis.results import Extent
from chamber.arrays import Bools, Floats, Ints, Values
from chamber.sphere.grid import RingGrid
from chamber.sphere.holes import ring_shares, rings_in_holes
from chamber.sphere.quadrature import Rule, band_weights, ring_weights
from chamber.sphere.vectors import at_pole

HORIZON = np.pi / 2 + 1e-6
# With more of the sphere than this in holes, the total power is unknown.
MOST_MISSING = 0.15
_MOST_HALF_PLANES_IN_CUTS = 8


@dataclass(frozen=True, eq=False)
class Coverage:
    """The samples laid out on `whole`, a grid that reaches from pole to pole.

    It leaves out rings that were skipped, and adds empty ones in holes. Over a ground plane
    its lower half is the mirror image of the upper.
    """

    extent: Extent
    share: float
    """Of the sphere's area, or of the half above a ground plane, that was measured."""
    measured: Bools
    """For each point of the pattern's own grid."""
    whole: RingGrid
    sources: Ints
    """For each point of `whole`, the pattern's point, or -1 where there is none."""
    shares: Floats
    """For each point of `whole`, the share of its ring that it stands for."""
    mirrored: bool
    _weights: dict[Rule, Floats] = field(default_factory=dict)

    @cached_property
    def complete(self) -> bool:
        """Whether every point of `whole` has a sample."""
        return bool(np.all(self.sources >= 0))

    @cached_property
    def missing(self) -> float:
        """The share of the sphere that lies in holes."""
        reached = np.add.reduceat(self.shares, self.whole.starts[:-1])
        return round(float(band_weights(self.whole.theta) @ (1 - reached)) / 2, 12)

    def weights(self, rule: Rule = "auto") -> Floats:
        """Steradians for each point of the pattern's own grid: 0 where it is not used."""
        if rule not in self._weights:
            rings = ring_weights(self.whole, rule) * (np.pi if self.mirrored else 2 * np.pi)
            weights, used = rings[self.whole.point_ring] * self.shares, self.sources >= 0
            totals = np.bincount(self.sources[used], weights[used], len(self.measured))
            self._weights[rule] = totals.astype(float)
        return self._weights[rule]

    def laid_out(self, values: Values) -> Values:
        """Values (point, component) on `whole`: gaps in a ring are bridged, empty rings are 0."""
        laid: Values = values.take(self.sources, axis=0)
        for k in np.unique(self.whole.point_ring[self.sources < 0]):
            ring, known = laid[self.whole.ring(k)], self.sources[self.whole.ring(k)] >= 0
            places = np.arange(len(ring))
            for part in ring.T:
                if known.any():
                    part[:] = np.interp(places, places[known], part[known], period=len(ring))
                else:
                    part[:] = 0
        return laid


def coverage_of(pattern: Pattern, frequency_index: int | None = None) -> Coverage:
    """At one frequency, or of the points that were measured at any."""
    chosen = slice(None) if frequency_index is None else [frequency_index]
    finite = np.isfinite(pattern.values[chosen])
    measured = (finite[..., 0] & finite[..., -1]).any(axis=0)
    return _coverage(pattern.grid, measured.tobytes(), pattern.ground_plane)


@lru_cache(maxsize=4)
def _coverage(grid: RingGrid, mask: bytes, ground_plane: bool) -> Coverage:
    measured = np.frombuffer(mask, bool)
    if ground_plane:
        measured = measured & (grid.point_theta <= HORIZON)
    shares = {
        k: _shares_of(measured[grid.ring(k)], bool(at_pole(grid.theta[k])))
        for k in np.unique(grid.point_ring[measured]).tolist()
    }
    broken = [k for k, share in shares.items() if share.sum() < 1 - 1e-9]
    # A scan that stopped part of the way round a ring is better off without that ring.
    if len(broken) == 1 and len(shares) > 3:
        del shares[broken.pop()]

    theta, rings = _with_image(grid.theta, np.array(list(shares), np.int64), ground_plane)
    fillers = rings_in_holes(theta) if len(theta) > 1 else np.setdiff1d([0, np.pi], theta)
    order = np.argsort(np.concatenate([theta, fillers]))
    rings = np.concatenate([rings, np.full(len(fillers), -1)])[order]
    whole = RingGrid(
        np.concatenate([theta, fillers])[order],
        np.where(rings < 0, grid.counts.max(), grid.counts[rings]),
        np.where(rings < 0, 0.0, grid.offsets[rings]),
    )
    empty = np.zeros(grid.counts.max())
    laid_shares = np.concatenate([shares.get(k, empty) for k in rings.tolist()])
    points = np.arange(whole.size) + (grid.starts[rings] - whole.starts[:-1])[whole.point_ring]
    if np.array_equal(rings, np.arange(grid.rings)) and not len(fillers):
        whole = grid  # What has been worked out for a grid is kept by its identity.

    if _is_cuts(grid, measured):
        extent: Extent = "cuts"
    else:
        extent = _extent(theta, fillers, len(broken) > len(shares) / 4, ground_plane)
    share = _measured_share(grid, measured, ground_plane)
    sources = np.where(laid_shares > 0, points, -1)
    return Coverage(extent, share, measured, whole, sources, laid_shares, ground_plane)


def _shares_of(measured: Bools, pole: bool) -> Floats:
    return measured / measured.sum() if pole or measured.all() else ring_shares(measured)


def _with_image(theta: Floats, rings: Ints, ground_plane: bool) -> tuple[Floats, Ints]:
    """These rings' angles and numbers, followed by their images in a ground plane."""
    images = rings[theta[rings] < np.pi - HORIZON][::-1] if ground_plane else rings[:0]
    return np.concatenate([theta[rings], np.pi - theta[images]]), np.concatenate([rings, images])


def _is_cuts(grid: RingGrid, measured: Bools) -> bool:
    counts = np.bincount(grid.point_ring[measured], minlength=grid.rings)
    inner = (counts > 0) & ~at_pole(grid.theta)
    if inner.sum() < 2:
        return not (grid.rings == 3 and measured.all() and at_pole(grid.theta).sum() == 2)
    half_planes = np.median(counts[inner])
    theta_step = np.median(np.diff(grid.theta[inner]))
    return bool(half_planes <= _MOST_HALF_PLANES_IN_CUTS and half_planes * theta_step < 2.5)


def _extent(theta: Floats, fillers: Floats, broken: bool, ground_plane: bool) -> Extent:
    if broken:
        return "sector"
    if not fillers.size:
        return "half-space" if ground_plane else "sphere"
    to_the_horizon = abs(theta[-1] - np.pi / 2) < 0.6 * (theta[-1] - theta[-2])
    return "half-space" if to_the_horizon and fillers[0] > theta[-1] else "band"


def _measured_share(grid: RingGrid, measured: Bools, ground_plane: bool) -> float:
    above = np.flatnonzero(grid.theta <= (HORIZON if ground_plane else np.inf))
    theta, rings = _with_image(grid.theta, above, ground_plane)
    if len(theta) < 2:
        return 0.0
    done = np.bincount(grid.point_ring[measured], minlength=grid.rings) / grid.counts
    every = np.concatenate([theta, rings_in_holes(theta)])
    areas = band_weights(np.sort(every))[np.argsort(np.argsort(every))]
    return round(float(areas[: len(theta)] @ done[rings]) / 2, 12)
