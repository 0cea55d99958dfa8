"""Folds samples onto rings. Every reader ends here."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Components, Conditions, Pattern, Scale, power_of
from chamber.arrays import Floats, Values
from chamber.errors import InputError
from chamber.formats.folding import angles
from chamber.formats.folding.angles import Clusters
from chamber.formats.folding.resampling import even_sphere, even_sweep, round_step, spacing_of
from chamber.formats.folding.rings import Ring, fill_small_gaps, pole_at, ring_at
from chamber.formats.folding.samples import Samples
from chamber.sphere.grid import RingGrid

MAX_VALUES = 50_000_000
_MAX_RINGS = 40_000
MAX_ANGLE_DEG = 1080
# Within these, powers can be squared and summed without overflow.
_LEAST_POWER, _MOST_POWER = 1e-100, 1e100


def fold(
    samples: Samples,
    frequencies_hz: Sequence[float] | Floats,
    components: Components,
    scale: Scale = "relative",
    notices: Iterable[Notice] = (),
) -> Pattern:
    """`frequencies_hz` has an entry for each layer of the samples: NaN if the file does not say."""
    frequencies, samples = _in_order_of_frequency(np.array(frequencies_hz, dtype=float), samples)
    _check(samples)
    rounding = max(angles.last_digit(samples.theta), angles.last_digit(samples.phi))
    samples, theta, resampled = _on_rings(_upright(samples))
    if resampled == "scattered":
        components = "total"
    one_will_do = components == "total" or (
        components == "theta-phi" and np.iscomplexobj(samples.values)
    )
    rings = _rings(samples, theta, rounding, one_will_do)
    grid = RingGrid(
        np.radians([ring.theta for ring in rings]),
        np.array([ring.lattice.count for ring in rings], dtype=np.int64),
        np.radians([ring.lattice.offset for ring in rings]),
    )
    if len(frequencies) * grid.size > min(MAX_VALUES, max(2_000_000, 50 * len(samples))):
        raise InputError(
            f"{len(frequencies):,} frequencies of {grid.size:,} directions are too many to hold. "
            "Check its angles, or split it by frequency."
        )
    blocks = [ring.values(len(frequencies)) for ring in rings]
    warnings = [*notices, *_disagreement(rings, blocks)]
    if resampled or any(ring.resampled for ring in rings):
        message = "The readings are at uneven angles, so they were interpolated onto even ones."
        if resampled == "scattered":
            message += " They lie on no rings, so only their total power is kept."
        warnings.append(Notice(code="resampled", message=message))
    if filled := sum(fill_small_gaps(block) for block in blocks):
        message = f"{filled:,} missing values were filled in from their neighbours in phi."
        warnings.append(Notice(code="filled-in", message=message))
    values = np.concatenate(blocks, axis=1)
    values[np.isnan(values).any(axis=-1)] = np.nan
    if np.isnan(values).all():
        raise InputError("no direction has a reading of each polarisation.")
    conditions = Conditions(position_error_deg=_position_error(rings))
    return Pattern(
        grid, frequencies, values, components, scale, conditions=conditions, warnings=(*warnings,)
    )


def _in_order_of_frequency(frequencies: Floats, samples: Samples) -> tuple[Floats, Samples]:
    if np.isnan(frequencies).any():
        return np.full(len(frequencies), np.nan), samples
    for wrong in frequencies[(frequencies <= 0) | (frequencies > 1e16)][:1]:
        raise InputError(f"{wrong:g} Hz cannot be a frequency.")
    ascending, place = np.unique(frequencies, return_inverse=True)
    return ascending, replace(samples, layer=place[samples.layer])


def _check(samples: Samples) -> None:
    for angle in (samples.theta, samples.phi):
        for wrong in angle[~(np.abs(angle) <= MAX_ANGLE_DEG)][:1]:
            raise InputError(f"{wrong:g}° cannot be an angle.")
    power = power_of(samples.values)
    if (power > _MOST_POWER).any():
        raise InputError("a level is too large to be real. Is its unit right?")
    if not (power > _LEAST_POWER).any():
        raise InputError("every level is zero or missing, so there is no pattern.")


def _upright(samples: Samples) -> Samples:
    """The same readings with theta within 0..180° and phi within 0..360°."""
    theta = samples.theta - 360 * np.ceil((samples.theta - 180 - angles.SAME_DEG) / 360)
    behind = theta < -angles.SAME_DEG
    values = samples.values
    if np.iscomplexobj(values) and behind.any():
        values = np.where(behind[:, None], -values, values)
    phi = (samples.phi + 180 * behind) % 360
    return Samples(np.abs(theta).clip(0, 180), phi, values, samples.layer)


def _on_rings(samples: Samples) -> tuple[Samples, Clusters, str]:
    """Samples that lie on rings, those rings, and why they had to be resampled, if they had."""
    theta, phi = angles.cluster(samples.theta), angles.cluster_round_circle(samples.phi)
    if np.ptp(samples.theta) <= 1 < np.ptp(samples.phi) and len(theta) > 1:
        directions = len(np.unique(theta.labels * len(phi) + phi.labels))
        if len(phi) >= 24 and directions < 1.5 * len(phi):  # One cone, with jitter.
            middle = np.array([samples.theta.mean()])
            return samples, Clusters(middle, 0 * theta.labels, float(np.ptp(samples.theta))), ""
    ring, meridian = np.divmod(np.unique(theta.labels * len(phi) + phi.labels), len(phi))
    on_ring, on_meridian = np.bincount(ring), np.bincount(meridian)
    many = 0.8 * np.sqrt(len(ring))
    if ((on_ring[ring] >= many) | (on_meridian[meridian] >= many)).mean() < 0.5 and len(ring) > 30:
        samples, why = even_sphere(samples), "scattered"
    elif np.median(on_meridian) >= max(8, many) and np.median(on_ring) < 0.6 * len(phi) - 0.1:
        sweeps = [
            replace(samples[members], phi=np.full(len(members), centre % 360))
            for centre, members in zip(phi.centres, phi.members(), strict=True)
        ]
        step = round_step(float(np.median([spacing_of(sweep.theta) for sweep in sweeps])))
        if len(sweeps) * 180 / step > max(2_000_000, 50 * len(samples)):
            raise InputError("its readings are too uneven in theta to be put on rings.")
        samples = Samples.joined([even_sweep(sweep, step, along_theta=True) for sweep in sweeps])
        why = "swept"
    else:
        return samples, theta, ""
    samples = samples[np.flatnonzero(~np.isnan(samples.values).all(axis=1))]
    if not len(samples):
        raise InputError("its readings are too few and uneven to be put on rings.")
    return samples, angles.cluster(samples.theta), why


def _rings(samples: Samples, clusters: Clusters, rounding: float, one_will_do: bool) -> list[Ring]:
    if len(clusters) > _MAX_RINGS:
        raise InputError(f"it has over {_MAX_RINGS:,} values of theta, the most that are read.")
    theta = angles.even_theta(clusters, rounding)
    polar = (theta == 0) | (theta == 180)
    if polar.all():
        raise InputError("all its readings lie on the z axis, so there is no pattern.")
    phi = angles.cluster_round_circle(samples.phi[~polar[clusters.labels]])
    shared = angles.lattice_of(phi, rounding)
    return [
        pole_at(at, samples[members], rounding, one_will_do=one_will_do)
        if at in (0, 180)
        else ring_at(at, samples[members], shared, rounding)
        for at, members in zip(theta.tolist(), clusters.members(), strict=True)
    ]


def _disagreement(rings: list[Ring], blocks: list[Values]) -> list[Notice]:
    """A warning if directions that were read more than once gave very different levels."""
    spread = total = 0.0
    for ring, block in zip(rings, blocks, strict=True):
        read = ring.samples
        power = power_of(read.values)
        mean = power_of(block[read.layer, ring.lattice.slots(read.phi)])
        spread += float(np.nansum(np.abs(power - mean)))
        total += float(np.nansum(power))
    if spread <= 0.05 * total:
        return []
    message = (
        f"Readings of one direction differ from their mean by {spread / total:.0%} on average. "
        "They were averaged. Check that the file holds one pattern, and what its angles mean."
    )
    return [Notice(code="repeats-differ", message=message)]


def _position_error(rings: list[Ring]) -> float | None:
    """How far the readings were moved, if by more than the rounding of their angles."""
    squares = 0.0
    for ring in rings:
        step = 360 / ring.lattice.count
        along = (ring.samples.phi - ring.lattice.offset + step / 2) % step - step / 2
        across = ring.samples.theta - ring.theta
        squares += float(((along * np.sin(np.radians(ring.theta))) ** 2 + across**2).sum())
    error = float(np.sqrt(squares / sum(len(ring.samples) for ring in rings)))
    return error if error > 0.005 else None
