"""The whole pattern: as a solid, and as a map of theta and phi."""

from dataclasses import dataclass

import numpy as np

from chamber.analysis.parameters.decibels import levels_db
from chamber.arrays import Floats
from chamber.sphere.vectors import unit_vectors
from chamber.views.levels import Levels
from chamber.views.plot import COLOUR_SCALE, INK, VIRIDIS, Json, Plot, degrees_axis, numbers, packed
from chamber.views.snapshot import Snapshot

# The fewest and the most steps in theta.
_SOLID_STEPS, _MAP_STEPS = (90, 120), (180, 360)
_AXIS_OVERHANG, _SHORTEST_AXIS = 0.22, 0.6


@dataclass(frozen=True)
class Solid:
    """Drawn by static/solid.js. Distance and colour both show the level, as in the map."""

    figure: Json
    kind = "solid"
    title = "3-D pattern"


def sphere_plots(snapshot: Snapshot, levels: Levels) -> list[Solid | Plot]:
    """A pattern that is only cuts has neither."""
    if snapshot.result.extent == "cuts":
        return []
    return [
        _solid(snapshot, levels, *_axes(snapshot, _SOLID_STEPS)),
        _map(snapshot, levels, *_axes(snapshot, _MAP_STEPS)),
    ]


def _axes(snapshot: Snapshot, bounds: tuple[int, int]) -> tuple[Floats, Floats]:
    """Theta spans the grid's own rings, so a file of a narrow cone gets all the detail."""
    pattern = snapshot.pattern
    steps = int(np.clip(2 * pattern.grid.rings, *bounds))
    low, high = 0.0, np.pi / 2 if pattern.ground_plane else np.pi
    if snapshot.result.extent != "sphere" and not pattern.ground_plane:
        first, second, before_last, last = pattern.grid.theta[[0, 1, -2, -1]]
        low = 0.0 if first < second - first else first
        high = np.pi if np.pi - last < last - before_last else last
    return np.linspace(low, high, steps + 1), np.linspace(0, 2 * np.pi, 2 * steps + 1)


def _shown(snapshot: Snapshot, levels: Levels, theta: Floats, phi: Floats) -> Floats:
    cutter = snapshot.cutter
    return levels.shown(levels_db(cutter.evaluator.power_on_grid(theta, phi) / cutter.peak_power))


def _solid(snapshot: Snapshot, levels: Levels, theta: Floats, phi: Floats) -> Solid:
    # The mesh passes through the peak, or a narrow beam would be cut short.
    peak = snapshot.cutter.peak
    theta, phi = _through(theta, peak.theta), _through(phi, peak.phi)
    low, high = levels.limits
    radius = np.clip((_shown(snapshot, levels, theta, phi) - low) / (high - low), 0, 1)
    directions = unit_vectors(*np.meshgrid(theta, phi, indexing="ij"))
    points = np.nan_to_num(radius[..., None] * directions).reshape(-1, 3)
    # Each axis reaches a little beyond the pattern, and the view holds both however it is turned.
    axes = np.maximum(points.max(axis=0) + _AXIS_OVERHANG, _SHORTEST_AXIS)
    points = np.vstack([points, np.diag(axes)])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    figure = {
        "theta": numbers(theta, 6),
        "phi": numbers(phi, 6),
        "radius": packed(radius),
        "colours": VIRIDIS,
        # A beam near the horizon is first seen from the side, and never from behind.
        "azimuth": peak.phi + 1.0 if np.sin(peak.theta) > 0.5 else 0.6,
        "axes": numbers(axes),
        "middle": numbers(middle),
        "reach": float(np.linalg.norm(points - middle, axis=1).max()),
    }
    return Solid(figure)


def _through(angles: Floats, angle: float) -> Floats:
    return angles if np.isclose(angles, angle, atol=1e-4).any() else np.union1d(angles, [angle])


def _map(snapshot: Snapshot, levels: Levels, theta: Floats, phi: Floats) -> Plot:
    low, high = levels.limits
    theta_deg, figures = np.degrees(theta), snapshot.figures
    image = {
        "type": "heatmap",
        "x": numbers(np.degrees(phi)),
        "y": numbers(theta_deg),
        "z": packed(_shown(snapshot, levels, theta, phi)),
        "zmin": low,
        "zmax": high,
        "zsmooth": "fast",
        "colorscale": COLOUR_SCALE,
        "colorbar": {
            "title": {"text": levels.title, "side": "right", "font": {"size": 12}},
            "thickness": 12,
            "outlinewidth": 0,
            "ypad": 0,
        },
        "hoverongaps": False,
        "hovertemplate": f"θ %{{y:.1f}}, φ %{{x:.1f}}: %{{z{levels.hover}<extra></extra>",
    }
    peak = {
        "type": "scatter",
        "name": "Peak",
        "mode": "markers",
        "x": [figures.peak_phi_deg],
        "y": [figures.peak_theta_deg],
        "marker": {"symbol": "cross-thin", "size": 9, "line": {"color": INK, "width": 1.5}},
        "cliponaxis": False,
        "hovertemplate": "θ %{y:.1f}, φ %{x:.1f}",
    }
    first, last = float(theta_deg[0]), float(theta_deg[-1])
    bare = {"showgrid": False, "ticks": "outside", "ticklen": 3}
    layout = {
        "xaxis": degrees_axis("φ", 0, 360) | bare | {"dtick": 90},
        "yaxis": degrees_axis("θ", first, last) | bare | {"range": [last, first]},
        "plot_bgcolor": "#eef1f4",
        "showlegend": False,
    }
    return Plot("map", "θ–φ map", [image, peak], layout)
