"""Chooses each ring's even steps in phi, and puts the readings in their places."""

from dataclasses import dataclass, replace

import numpy as np

from chamber.arrays import Values
from chamber.formats.folding.angles import MOST_CUTS, Lattice, cluster_round_circle, lattice_of
from chamber.formats.folding.resampling import between, even_sweep, round_step, spacing_of
from chamber.formats.folding.samples import Samples, averaged

_SHORT_ARC_DEG, _LONGEST_ARC_DEG = 10.0, 60.0


@dataclass(frozen=True, eq=False)
class Ring:
    theta: float
    lattice: Lattice
    samples: Samples
    resampled: bool = False

    def values(self, layers: int) -> Values:
        """Shaped (layer, point, component)."""
        count = self.lattice.count
        slot = self.samples.layer * count + self.lattice.slots(self.samples.phi)
        columns = [averaged(column, slot, layers * count) for column in self.samples.values.T]
        return np.stack(columns, axis=-1).reshape(layers, count, -1)


def ring_at(theta: float, samples: Samples, shared: Lattice | None, rounding: float) -> Ring:
    """`shared` holds the angles of all rings. A ring that is thinned out has steps of its own."""
    if shared and 2 * len(np.unique(shared.slots(samples.phi))) > shared.count:
        return Ring(theta, _never_a_whole_ring_from_a_cut(shared), samples)
    phi = cluster_round_circle(samples.phi)
    own = lattice_of(phi, rounding)
    if own and (not shared or (len(phi) >= 3 and own.count < shared.count)):
        return Ring(theta, _never_a_whole_ring_from_a_cut(own), samples)
    if shared and (own or len(phi) <= MOST_CUTS):
        return Ring(theta, _never_a_whole_ring_from_a_cut(shared), samples)
    step = round_step(spacing_of(phi.centres))
    even = even_sweep(samples, step, along_theta=False)
    return Ring(theta, Lattice(round(360 / step), 0.0), even, resampled=True)


def _never_a_whole_ring_from_a_cut(lattice: Lattice) -> Lattice:
    return Lattice(4, lattice.offset % 90) if lattice.count < 3 else lattice


def pole_at(theta: float, samples: Samples, rounding: float, *, one_will_do: bool) -> Ring:
    """A whole ring where the file has one. Otherwise one point, if that says everything."""
    phi = cluster_round_circle(samples.phi)
    if len(phi) == 1:
        return Ring(theta, Lattice(1, float(phi.centres[0] % 360)), samples)
    fields = np.iscomplexobj(samples.values)
    opposite = replace(
        samples, phi=(samples.phi + 180) % 360, values=-samples.values if fields else samples.values
    )
    for candidate in (samples, Samples.joined([samples, opposite])):
        lattice = lattice_of(cluster_round_circle(candidate.phi), rounding)
        if lattice and len(np.unique(lattice.slots(candidate.phi))) == lattice.count > 2:
            return Ring(theta, lattice, candidate)
    if not one_will_do:
        return ring_at(theta, candidate, None, rounding)
    values = samples.values
    if values.shape[1] == 2:
        values = turned(values, np.radians(samples.phi if theta else -samples.phi))
    return Ring(theta, Lattice(1, 0.0), replace(samples, values=values))


def turned(pairs: Values, angle: Values) -> Values:
    """The components along axes turned by an angle from the first axis towards the second."""
    first, second, cos, sin = pairs[..., 0], pairs[..., 1], np.cos(angle), np.sin(angle)
    return np.stack([first * cos + second * sin, second * cos - first * sin], axis=-1)


def fill_small_gaps(values: Values) -> int:
    """Fill a ring's few missing points in place, and count them. Blind sectors stay as they are."""
    count, filled = values.shape[1], 0
    missing = np.isnan(values)
    gaps = missing.sum(axis=1)
    for layer, component in np.argwhere((gaps > 0) & (gaps <= count - 3)):
        line = values[layer, :, component]
        known, lost = (np.flatnonzero(missing[layer, :, component] == flag) for flag in (0, 1))
        around = np.concatenate([known - count, known, known + count])
        after = np.searchsorted(around, lost)
        steps = around[after] - around[after - 1]
        few = (steps == 2) | ((steps <= 4) & (steps * 360 / count <= _LONGEST_ARC_DEG))
        stray = few & (count >= 10) & (len(lost) <= max(1, 0.3 * count))
        small = lost[stray | (steps * 360 / count <= _SHORT_ARC_DEG)]
        if len(small):
            line[small] = between(
                around.astype(float), np.tile(line[known], 3), small.astype(float)
            )
            filled += len(small)
    return filled
