"""The whole pattern: as a solid, and as a map of theta and phi."""

import numpy as np

from chamber.analysis.parameters.decibels import levels_db
from chamber.arrays import Floats
from chamber.views.levels import Levels
from chamber.views.plot import COLOUR_SCALE, INK, MUTED, Json, Plot, degrees_axis, numbers, packed
from chamber.views.snapshot import Snapshot

_FEWEST_STEPS, _MOST_STEPS = 90, 240
_MOST_STEPS_IN_THE_SOLID = 120
_AXIS_LENGTH = 1.2


def sphere_plots(snapshot: Snapshot, levels: Levels) -> list[Plot]:
    """None for a pattern that is only cuts."""
    if snapshot.result.extent == "cuts":
        return []
    steps = int(np.clip(2 * snapshot.pattern.grid.rings, _FEWEST_STEPS, _MOST_STEPS))
    solid_axes = _axes(snapshot, min(steps, _MOST_STEPS_IN_THE_SOLID))
    return [_solid(snapshot, levels, *solid_axes), _map(snapshot, levels, *_axes(snapshot, steps))]


def _axes(snapshot: Snapshot, steps: int) -> tuple[Floats, Floats]:
    """Theta spans the grid's own rings, so a file of a narrow cone gets all the detail."""
    pattern = snapshot.pattern
    low, high = 0.0, np.pi / 2 if pattern.ground_plane else np.pi
    if snapshot.result.extent != "sphere" and not pattern.ground_plane:
        first, second, before_last, last = pattern.grid.theta[[0, 1, -2, -1]]
        low = 0.0 if first < second - first else first
        high = np.pi if np.pi - last < last - before_last else last
    return np.linspace(low, high, steps + 1), np.linspace(0, 2 * np.pi, 2 * steps + 1)


def _shown(snapshot: Snapshot, levels: Levels, theta: Floats, phi: Floats) -> Floats:
    cutter = snapshot.cutter
    return levels.shown(levels_db(cutter.evaluator.power_on_grid(theta, phi) / cutter.peak_power))


def _colour_bar(levels: Levels) -> Json:
    title = {"text": levels.title, "side": "right", "font": {"size": 12}}
    return {"title": title, "thickness": 12, "outlinewidth": 0, "xpad": 4, "ypad": 0}


def _solid(snapshot: Snapshot, levels: Levels, theta: Floats, phi: Floats) -> Plot:
    # The mesh passes through the peak, or a narrow beam would be cut short.
    theta, phi = (
        np.union1d(angles, [peak])
        for angles, peak in zip((theta, phi), snapshot.cutter.peak, strict=True)
    )
    low, high = levels.limits
    values = np.clip(_shown(snapshot, levels, theta, phi), low, high)
    radius = (values - low) / (high - low)
    across = radius * np.sin(theta)[:, None]
    x, y, z = across * np.cos(phi), across * np.sin(phi), radius * np.cos(theta)[:, None]
    surface = {
        "type": "surface",
        "x": packed(x),
        "y": packed(y),
        "z": packed(z),
        "surfacecolor": packed(np.nan_to_num(values, nan=low)),
        "cmin": low,
        "cmax": high,
        "colorscale": COLOUR_SCALE,
        "colorbar": _colour_bar(levels) | {"len": 0.8},
        "lighting": {"ambient": 0.75, "diffuse": 0.45, "specular": 0.08, "roughness": 0.8},
        "hoverinfo": "skip",
        "contours": {name: {"highlight": False} for name in "xyz"},
    }
    # Each axis reaches a little beyond the pattern, which fills a cube round its own middle.
    ends = [max(float(np.nanmax(part)) * _AXIS_LENGTH, 0.6) for part in (x, y, z)]
    starts = [min(float(np.nanmin(part)), 0.0) for part in (x, y, z)]
    half = max(end - start for start, end in zip(starts, ends, strict=True)) / 2 * 1.05
    middles = [(start + end) / 2 for start, end in zip(starts, ends, strict=True)]
    spokes: Json = {"type": "scatter3d", "mode": "lines", "hoverinfo": "skip"}
    scene: Json = {"aspectmode": "cube", "dragmode": "turntable", "annotations": []}
    for name, end, middle in zip("xyz", ends, middles, strict=True):
        spokes[name] = [at for other in "xyz" for at in (0, end * (other == name), None)]
        scene[f"{name}axis"] = {"visible": False, "range": [middle - half, middle + half]}
        tip = {other: end * 1.04 * (other == name) for other in "xyz"}
        scene["annotations"].append(
            {
                "text": f"<i>{name}</i>",
                "showarrow": False,
                "font": {"size": 15, "color": INK},
                **tip,
            }
        )
    spokes["line"] = {"color": MUTED, "width": 3}
    scene["camera"] = {"eye": {"x": 1.25, "y": 0.8, "z": 0.65}}
    layout = {"scene": scene, "showlegend": False, "margin": dict.fromkeys("lrtb", 0)}
    return Plot("solid", "3-D pattern", [surface, spokes], layout)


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
        "colorbar": _colour_bar(levels),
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
