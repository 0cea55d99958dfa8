"""Makes values at even angles from readings at uneven ones."""

import numpy as np

from chamber.analysis.pattern import power_of
from chamber.arrays import Floats, Values
from chamber.errors import InputError
from chamber.formats.folding.samples import Samples, averaged
from chamber.sphere.vectors import unit_vectors

_ROUND_STEPS_DEG = np.array(
    [0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 5, 6, 10, 15]
)
_MAX_SCATTERED = 200_000
_MAX_VALUES = 20_000_000


def round_step(spacing: float) -> float:
    """The round number of degrees nearest to a spacing."""
    return float(_ROUND_STEPS_DEG[np.argmin(np.abs(np.log(_ROUND_STEPS_DEG / spacing)))])


def spacing_of(angles: Floats) -> float:
    """The gap in which a direction chosen at random typically lies, leaving out blind arcs."""
    gaps = np.diff(np.unique(angles))
    gaps = gaps[gaps <= 4 * np.quantile(gaps, 0.9, method="lower")] if len(gaps) else np.ones(1)
    return float((gaps**2).sum() / gaps.sum())


def between(angles: Floats, values: Values, wanted: Floats) -> Values:
    """A curve through the values that does not ring."""
    from scipy.interpolate import Akima1DInterpolator, PchipInterpolator

    level = np.maximum(PchipInterpolator(angles, power_of(values))(wanted), 0)
    if not np.iscomplexobj(values):
        return np.asarray(level)
    parts = np.column_stack([values.real, values.imag])
    field = Akima1DInterpolator(angles, parts, method="makima", extrapolate=True)(wanted) @ [1, 1j]
    # Where the phase turns quickly, a curve through the parts would cut the corners and lose power.
    smooth = power_of(np.diff(values)).sum() < 0.1 * power_of(values).sum()
    return np.asarray(field if smooth else np.sqrt(level) * np.exp(1j * np.angle(field)))


def even_sweep(sweep: Samples, step: float, *, along_theta: bool) -> Samples:
    """A sweep along a meridian or round a ring, at even steps. Blind arcs are left as NaN."""
    angles = sweep.theta if along_theta else sweep.phi
    nodes = _steps(step, along_theta=along_theta)
    layers = np.unique(sweep.layer)
    if len(layers) * len(nodes) > max(100_000, 50 * len(sweep)):
        raise InputError("its frequencies do not share their angles. Give each a file of its own.")
    parts = []
    for layer in layers:
        mine = sweep.layer == layer
        columns = [
            _even_curve(angles[mine], column, nodes, closed=not along_theta)
            for column in sweep.values[mine].T
        ]
        fixed = np.full(len(nodes), (sweep.phi if along_theta else sweep.theta)[0])
        theta, phi = (nodes, fixed) if along_theta else (fixed, nodes)
        parts.append(Samples.of(theta, phi, np.stack(columns, axis=-1), layer))
    return Samples.joined(parts)


def _steps(step: float, *, along_theta: bool) -> Floats:
    count = round(180 / step) + 1 if along_theta else round(360 / step)
    return np.asarray(np.arange(count) * step, dtype=float)


def _even_curve(angles: Floats, values: Values, nodes: Floats, *, closed: bool) -> Values:
    step = nodes[1]
    known = ~np.isnan(values)
    angles, values = angles[known], values[known]
    # Readings nearer to each other than a step are averaged first, which lowers their noise.
    nearest = np.rint(angles / step).astype(np.int64)
    at = averaged(angles, nearest, len(nodes) + 1)
    values, at = averaged(values, nearest, len(nodes) + 1)[~np.isnan(at)], at[~np.isnan(at)]
    if len(at) < 3:
        return np.full(len(nodes), np.nan, dtype=values.dtype)
    blind = max(4 * spacing_of(at), 10.0)
    if closed:
        at, first = np.unique(np.concatenate([at - 360, at, at + 360]), return_index=True)
        values = np.tile(values, 3)[first]
    after = np.searchsorted(at, nodes).clip(1, len(at) - 1)
    inside = (nodes >= at[0]) & (nodes <= at[-1]) & (at[after] - at[after - 1] <= blind)
    beside = np.minimum(np.abs(at[after] - nodes), np.abs(at[after - 1] - nodes)) < 0.99 * step
    return np.where(
        inside | beside, between(at, values, nodes.clip(at[0] - step, at[-1] + step)), np.nan
    )


def even_sphere(scattered: Samples) -> Samples:
    """The total power on an even grid, from directions that lie on no rings at all."""
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import KDTree

    if len(scattered) > _MAX_SCATTERED:
        raise InputError(
            f"its directions lie on no rings of constant theta, and there are over "
            f"{_MAX_SCATTERED:,} of them. Export the pattern on a grid of theta and phi."
        )
    everywhere = np.unique(_unit_vectors(scattered.theta, scattered.phi).round(7), axis=0)
    # Seven points lie within the distance of the sixth neighbour, which gives the area of each.
    distances, _ = KDTree(everywhere).query(everywhere, k=min(7, len(everywhere)))
    sixth = np.median(np.asarray(distances)[:, -1])
    spacing = float(sixth) * np.sqrt(np.pi / 6.5)
    step = round_step(max(0.75 * np.degrees(spacing), 0.25))
    axes = _steps(step, along_theta=True), _steps(step, along_theta=False)
    theta, phi = (axis.ravel() for axis in np.meshgrid(*axes))
    wanted, layers = _unit_vectors(theta, phi), np.unique(scattered.layer)
    if len(layers) * len(wanted) > min(_MAX_VALUES, max(1_100_000, 50 * len(scattered))):
        raise InputError("its frequencies do not share their angles. Give each a file of its own.")
    parts = []
    for layer in layers:
        mine = scattered[scattered.layer == layer]
        vectors = _unit_vectors(mine.theta, mine.phi).round(7)
        points, slot = np.unique(vectors, axis=0, return_inverse=True)
        total = np.sum([averaged(c, slot, len(points)) for c in power_of(mine.values).T], axis=0)
        points, total = points[~np.isnan(total)], total[~np.isnan(total)]
        if len(points) < 8:
            raise InputError("it has too few directions, on no rings, to make a pattern from.")
        near = KDTree(points).query(wanted, distance_upper_bound=2 * spacing)[0] < np.inf
        surface = RBFInterpolator(
            points, np.sqrt(total), 16, smoothing=1e-12, degree=0, kernel="linear"
        )
        power = np.full(len(wanted), np.nan)
        power[near] = (surface(wanted[near]) ** 2).clip(0, total.max())
        parts.append(Samples.of(theta, phi, power, layer))
    return Samples.joined(parts)


def _unit_vectors(theta_deg: Floats, phi_deg: Floats) -> Floats:
    return unit_vectors(np.radians(theta_deg), np.radians(phi_deg))
