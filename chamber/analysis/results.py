"""What an analysis gives. These models are also the JSON of the command and the API."""

import math
from typing import Literal

from pydantic import BaseModel, ConfigDict

from chamber.analysis.notice import Notice
from chamber.analysis.parameters.figures import Bandwidth, Parameters

Extent = Literal["sphere", "half-space", "band", "sector", "cuts"]
PeakMethod = Literal["interpolated", "search", "sample"]


class Figures(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Budget(Figures):
    """The parts of a 95% uncertainty, which is their root sum of squares."""

    sampling_db: float = 0.0
    noise_db: float = 0.0
    position_db: float = 0.0
    drift_db: float = 0.0
    unmeasured_db: float = 0.0
    reference_db: float = 0.0
    """The calibration's own uncertainty, which directivity does not depend on."""

    @property
    def total_db(self) -> float:
        return math.hypot(*self.model_dump().values())


class FrequencyResult(Figures):
    """The figures at one frequency. What is unknown is None, and `absent` says why."""

    frequency_hz: float | None = None
    directivity_dbi: float | None = None
    directivity_uncertainty_db: float | None = None
    peak_theta_deg: float | None = None
    peak_phi_deg: float | None = None
    gain_dbi: float | None = None
    realized_gain_dbi: float | None = None
    gain_uncertainty_db: float | None = None
    """Of both gain and realized gain."""
    radiation_efficiency: float | None = None
    total_efficiency: float | None = None
    trp_dbm: float | None = None
    peak_eirp_dbm: float | None = None
    stated_directivity_dbi: float | None = None
    """The peak of a file whose values are themselves directivities."""
    peak_method: PeakMethod | None = None
    directivity_budget: Budget | None = None
    gain_budget: Budget | None = None
    """Also of the peak EIRP."""
    parameters: Parameters | None = None
    absent: dict[str, str] = {}


class Result(Figures):
    """The analysis of a run or a file, or an estimate made while a run goes on."""

    run: int | None = None
    name: str = ""
    status: str = "complete"
    simulated: bool = False
    samples: int = 0
    planned: int | None = None
    provisional: bool = False
    coverage: float = 1.0
    """The share of the sphere that the samples stand for."""
    extent: Extent = "sphere"
    rule: str | None = None
    """How the power was integrated."""
    calibration: str | None = None
    warnings: list[Notice] = []
    results: list[FrequencyResult] = []
    bandwidth: Bandwidth | None = None
