"""The quantity that pattern plots show, and its axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from chamber.analysis.results import FrequencyResult
from chamber.arrays import Floats
from chamber.settings import Settings

# The first that every pattern in a plot has is the one shown.
_QUANTITIES = (
    ("Realized gain", "dBi", ("realized_gain_dbi",)),
    ("Gain", "dBi", ("gain_dbi",)),
    ("EIRP", "dBm", ("peak_eirp_dbm",)),
    ("Directivity", "dBi", ("directivity_dbi", "stated_directivity_dbi")),
)


class Drawing(Settings):
    linear: bool = False
    """Power as a share of the peak's, instead of decibels."""
    range_db: float = Field(40.0, ge=5, le=100)
    """How far down from the top of the scale the plots reach."""
    cut: Literal["principal", "phi", "theta"] = "principal"
    angle_deg: float = Field(0.0, ge=-360, le=360)
    """The phi or theta of the cut."""


@dataclass(frozen=True)
class Levels:
    name: str
    unit: str
    peaks_db: tuple[float, ...]
    """Of each pattern in the plot."""
    drawing: Drawing

    @classmethod
    def common_to(cls, results: Sequence[FrequencyResult], drawing: Drawing) -> "Levels":
        for name, unit, fields in _QUANTITIES:
            peaks = [_first_known(result, fields) for result in results]
            if None not in peaks:
                return cls(name, unit, tuple(peak or 0.0 for peak in peaks), drawing)
        return cls("Relative level", "dB", (0.0,) * len(results), drawing)

    @property
    def title(self) -> str:
        return "Power / peak" if self.drawing.linear else f"{self.name}, {self.unit}"

    @property
    def hover(self) -> str:
        """The end of a hover template's field, with the unit."""
        return ":.3f}" if self.drawing.linear else f":.2f}} {self.unit}"

    @property
    def limits(self) -> tuple[float, float]:
        """From the highest peak down."""
        top = max(self.peaks_db)
        return (0.0, 1.0) if self.drawing.linear else (top - self.drawing.range_db, top)

    @property
    def round_limits(self) -> tuple[float, float]:
        if self.drawing.linear:
            return self.limits
        top = 5 * math.ceil(max(self.peaks_db) / 5 - 1e-3)
        return top - self.drawing.range_db, top

    def shown(self, from_peak_db: Floats, pattern: int = 0) -> Floats:
        level_db = from_peak_db + self.peaks_db[pattern]
        if self.drawing.linear:
            return np.asarray(10 ** ((level_db - max(self.peaks_db)) / 10))
        return level_db


def _first_known(result: FrequencyResult, fields: Sequence[str]) -> float | None:
    return next((value for name in fields if (value := getattr(result, name)) is not None), None)
