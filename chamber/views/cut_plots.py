"""A cut as a polar and a rectangular plot, with its beamwidth and side lobes marked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from chamber.analysis.parameters.cut import Cut
from chamber.arrays import Floats
from chamber.views.levels import Drawing, Levels
from chamber.views.plot import (
    BLUE,
    GRID,
    INK,
    MUTED,
    VERMILION,
    Json,
    Plot,
    axis,
    degrees_axis,
    numbers,
)
from chamber.views.snapshot import Snapshot
from chamber.views.words import greek, sentence, signed

MOST_CUTS = 4
_BEAMWIDTHS_EACH_SIDE = 12
_TOTAL_STANDS_OUT_DB = 0.5
_POLARISATIONS = {
    "x": "Ludwig-3 x",
    "y": "Ludwig-3 y",
    "right": "right-hand circular",
    "left": "left-hand circular",
}


@dataclass(frozen=True)
class CutPlots:
    title: str
    facts: list[str]
    polar: Plot
    rectangular: Plot


@dataclass(frozen=True, eq=False)
class _Series:
    name: str
    angles_deg: Floats
    values: Floats
    style: Json


def chosen_cuts(snapshot: Snapshot, drawing: Drawing) -> list[Cut]:
    cutter = snapshot.cutter
    if drawing.cut == "phi":
        return [cutter.at_phi(drawing.angle_deg)]
    return [cutter.at_theta(drawing.angle_deg)] if drawing.cut == "theta" else cutter.principal()


def cut_plots(cut: Cut, snapshots: Sequence[Snapshot], levels: Levels) -> CutPlots | None:
    """The cut is the first snapshot's. A second is drawn in the very same directions."""
    if np.isfinite(cut.power).sum() < 2:
        return None
    series = list(_curves(cut, levels, 0, len(snapshots) > 1))
    facts = list(_facts(cut, levels))
    for other in snapshots[1:]:
        facts[:1] = [f"A: {fact}" for fact in facts[:1]]
        overlaid = replace(cut, cutter=other.cutter)
        series = [replace(one, name=f"A: {one.name}") for one in series]
        series += [
            replace(one, name=f"B: {one.name}") for one in _curves(overlaid, levels, 1, True)
        ]
        if not np.isfinite(overlaid.power).any():
            facts.append("B has no samples along this cut")
    series += _marks(cut, levels)
    title = sentence(greek(cut.name))
    return CutPlots(
        title,
        facts,
        _polar(f"{title}, polar", series, levels),
        _rectangular(f"{title}, rectangular", cut, series, levels),
    )


def _curves(cut: Cut, levels: Levels, pattern: int, overlay: bool) -> Iterator[_Series]:
    colour = (BLUE, VERMILION)[pattern]

    def curve(name: str, level_db: Floats, **line: object) -> _Series:
        style = {"mode": "lines", "line": {"color": colour, "width": 2, **line}}
        return _Series(name, cut.angles_deg, levels.shown(level_db, pattern), style)

    dash = ("solid", "7px,3px")[pattern]
    if cut.co_db is None or cut.cross_db is None:
        whole = cut.cutter.pattern.components in ("theta-phi", "total")
        yield curve("Total" if whole else "Measured polarisation", cut.level_db, dash=dash)
        return
    visible = levels.shown(cut.level_db, pattern) > levels.round_limits[0]
    if np.any((cut.level_db - cut.co_db)[visible] > _TOTAL_STANDS_OUT_DB) and not overlay:
        yield curve("Total", cut.level_db, color="#9aa5b1", width=1.5)
    yield curve("Co-polar", cut.co_db, dash=dash)
    if _cross_polar_shows(cut, levels, pattern):
        look = {"dash": "2px,2px"} if overlay else {"dash": "5px,3px", "color": VERMILION}
        yield curve("Cross-polar", cut.cross_db, width=1.5, **look)


def _cross_polar_shows(cut: Cut, levels: Levels, pattern: int) -> bool:
    if cut.cross_db is None:
        return False
    in_decibels = replace(levels, drawing=levels.drawing.model_copy(update={"linear": False}))
    return bool(np.any(in_decibels.shown(cut.cross_db, pattern) > in_decibels.round_limits[0]))


def _facts(cut: Cut, levels: Levels) -> Iterator[str]:
    beam = cut.beam
    if beam.half_power:
        yield f"Half-power beamwidth {beam.half_power.width_deg:.1f}°"
    if beam.side_lobe_level_db is not None:
        yield f"Highest side lobe {signed(beam.side_lobe_level_db, 1)} dB"
    if beam.ripple_db is not None:
        yield f"Ripple {beam.ripple_db:.2f} dB"
    if cut.co_polar:
        yield f"Co-polar: {_POLARISATIONS.get(cut.co_polar, greek(cut.co_polar))}"
        if not _cross_polar_shows(cut, levels, 0):
            yield "Cross-polar is below the scale"


def _marks(cut: Cut, levels: Levels) -> Iterator[_Series]:
    def marks(name: str, angles_deg: ArrayLike, marker: Json) -> _Series:
        angles = (np.asarray(angles_deg, float) + 180) % 360 - 180
        values = levels.shown(np.interp(angles, cut.angles_deg, cut.level_db))
        seen = values > levels.round_limits[0]
        style = {"mode": "markers", "marker": marker, "showlegend": False}
        return _Series(name, angles[seen], values[seen], style)

    if width := cut.beam.half_power:
        ring = {"size": 7, "color": "#fff", "line": {"color": INK, "width": 1.5}}
        yield marks("Half power", [width.from_deg, width.to_deg], ring)
    if sides := [lobe.angle_deg for lobe in cut.beam.lobes if lobe.kind == "side"]:
        yield marks("Side lobe", sides, {"size": 6, "symbol": "diamond", "color": INK})


def _polar(title: str, series: list[_Series], levels: Levels) -> Plot:
    low, high = levels.round_limits
    traces = [
        {
            "type": "scatterpolar",
            "name": one.name,
            "theta": numbers(one.angles_deg),
            "r": numbers(np.maximum(one.values, low)),
            "hovertemplate": f"%{{theta:.1f}}: %{{r{levels.hover}",
            **one.style,
        }
        for one in series
    ]
    ticks = range(-150, 181, 30)
    step = 0.25 if levels.drawing.linear else 5 if high - low <= 25 else 10 + 10 * (high - low > 60)
    polar = {
        "angularaxis": {
            "rotation": 90,
            "direction": "clockwise",
            "tickvals": [tick % 360 for tick in ticks],
            "ticktext": [f"{signed(tick, 0)}°" for tick in ticks],
            "ticks": "",
            "gridcolor": GRID,
            "linecolor": "#b8c1cc",
        },
        "radialaxis": {
            "range": [low, high],
            "tickvals": numbers(np.arange(high, low + step / 2, -step)),
            "angle": 255,
            "tickangle": 255,
            "tickfont": {"size": 10, "color": MUTED},
            "ticks": "",
            "showline": False,
            "gridcolor": GRID,
        },
    }
    margin = {"l": 42, "r": 42, "t": 26, "b": 26}
    return Plot("polar", title, traces, {"polar": polar, "margin": margin, "showlegend": False})


def _rectangular(title: str, cut: Cut, series: list[_Series], levels: Levels) -> Plot:
    traces = [
        {
            "type": "scatter",
            "name": one.name,
            "x": numbers(one.angles_deg),
            "y": numbers(one.values),
            "hovertemplate": f"%{{x:.1f}}: %{{y{levels.hover}",
            **one.style,
        }
        for one in series
    ]
    low, high = levels.round_limits
    along = "θ" if cut.name.startswith("phi") else "φ"
    layout = {
        "xaxis": degrees_axis(
            along if cut.heading_deg is None else "Angle from the peak", *_span_deg(cut)
        ),
        "yaxis": axis(levels.title, range=[low, high + 0.04 * (high - low)]),
        "annotations": list(_labels(cut, levels)),
        "showlegend": True,
    }
    return Plot("cut", title, traces, layout)


def _span_deg(cut: Cut) -> tuple[float, float]:
    """What was measured, or for a narrow beam the part round it."""
    measured = cut.angles_deg[np.isfinite(cut.power)]
    low, high = float(measured[0]), float(measured[-1])
    if (width := cut.beam.half_power) and _BEAMWIDTHS_EACH_SIDE * width.width_deg < 90:
        reach = _BEAMWIDTHS_EACH_SIDE * width.width_deg
        middle = ((width.from_deg + width.to_deg) / 2 + 180) % 360 - 180
        if abs(middle) + reach < 180:
            return max(low, middle - reach), min(high, middle + reach)
    return low, high


def _labels(cut: Cut, levels: Levels) -> Iterator[Json]:
    def label(text: str, angle_deg: float, side: int, rise: int) -> Iterator[Json]:
        angle = (angle_deg + 180) % 360 - 180
        value = float(levels.shown(np.interp([angle], cut.angles_deg, cut.level_db))[0])
        if abs(angle) > 130:
            side = -int(np.sign(angle))
        if value > levels.round_limits[0]:
            place = {"x": angle, "y": value, "xanchor": "left" if side > 0 else "right"}
            look = {"showarrow": False, "bgcolor": "rgba(255,255,255,0.8)", "font": {"size": 11}}
            yield {"text": text, "xshift": 6 * side, "yshift": rise, **place, **look}

    beam = cut.beam
    if width := beam.half_power:
        yield from label(f"{width.width_deg:.1f}° wide", width.to_deg, 1, 4)
    if sides := [lobe for lobe in beam.lobes if lobe.kind == "side"]:
        # Of two equal lobes the left one is labelled, away from the beamwidth's label.
        top = max(sides, key=lambda lobe: (round(lobe.level_db, 1), -lobe.angle_deg))
        side = 1 if top.angle_deg > (beam.peak_deg or 0) else -1
        yield from label(f"{signed(top.level_db, 1)} dB", top.angle_deg, side, 9)
