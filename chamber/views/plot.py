"""What all plots share. A figure is Plotly's JSON, which static/plots.js draws.

Plotly reads tags in its labels, so no user's text goes into one: overlays are named A and B.
"""

import base64
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

Json = dict[str, Any]

# Okabe and Ito's colours and viridis stay apart under every common colour blindness.
BLUE, VERMILION, GREEN = "#0072b2", "#d55e00", "#009e73"
INK, MUTED, GRID = "#1b2430", "#5a6675", "#e1e6ec"
VIRIDIS = [
    *("#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c"),
    *("#28ae80", "#5ec962", "#addc30", "#fde725"),
]
COLOUR_SCALE = [[place / (len(VIRIDIS) - 1), colour] for place, colour in enumerate(VIRIDIS)]

_SHARED_LAYOUT = {
    "font": {"family": "'Segoe UI', 'Helvetica Neue', Arial, sans-serif", "size": 11, "color": INK},
    "margin": {"l": 46, "r": 18, "t": 10, "b": 38},
    "paper_bgcolor": "#fff",
    "plot_bgcolor": "#fff",
    "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
    "hoverlabel": {"namelength": -1},
}


@dataclass(frozen=True)
class Plot:
    kind: Literal["map", "polar", "cut", "sweep", "live"]
    title: str
    """Also what a screen reader says of it."""
    traces: list[Json]
    layout: Json = field(default_factory=dict)

    @property
    def figure(self) -> Json:
        return {"data": self.traces, "layout": _SHARED_LAYOUT | self.layout}


def axis(title: str, **more: Any) -> Json:
    frame = {"showline": True, "mirror": True, "linecolor": "#b8c1cc", "zeroline": False}
    text = {"text": title, "standoff": 6, "font": {"size": 12}}
    return {"title": text, "gridcolor": GRID, "automargin": True, **frame, **more}


def degrees_axis(title: str, low: float, high: float) -> Json:
    step = next((step for step in (1, 2, 5, 10, 15, 30) if (high - low) / step <= 8), 60)
    ticks = {"dtick": step} if high - low > 3 else {}
    return axis(title, range=[low, high], ticksuffix="°", tickangle=0, **ticks)


def numbers(values: ArrayLike, decimals: int = 4) -> list[float | None]:
    """What is not finite becomes a gap."""
    rounded = np.asarray(values, float).round(decimals)
    return list(np.where(np.isfinite(rounded), rounded, np.array(None)))


def packed(values: ArrayLike) -> Json:
    """A grid in Plotly's binary form, which is many times quicker to write and to read."""
    grid = np.ascontiguousarray(values, "<f4")
    shape = ", ".join(map(str, grid.shape))
    return {"dtype": "f4", "shape": shape, "bdata": base64.b64encode(grid.tobytes()).decode()}
