"""The choice of one cut, and what it gives. These models are also their JSON."""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from chamber.analysis.notice import Notice
from chamber.analysis.parameters.figures import Beam, CoPolar, Theta
from chamber.analysis.pattern import Scale
from chamber.settings import Settings

Plane = Annotated[
    Literal["E", "H"], BeforeValidator(lambda name: str(name).upper().removesuffix("-PLANE"))
]
_BELOW_AND_ABOVE_ANY_SWEEP_HZ = [0.0, 1e15]


class CutOptions(Settings):
    phi_deg: float | None = Field(None, ge=-360, le=360)
    """The great circle through the poles at this phi."""
    theta_deg: Theta | None = None
    """The cone at this theta."""
    plane: Plane | None = None
    """The E- or H-plane through the peak, wherever it points."""
    co_polar: CoPolar = "auto"
    """The polarisation that is wanted. "auto" follows the field at the peak."""
    step_deg: float | None = Field(None, ge=0.01, le=90)
    """Between the levels. By default 1°, or less where the lobes may be narrow."""


def frequencies_to_read(frequency_hz: float | None, measured: bool) -> list[float] | None:
    """A measured sweep can be huge, and its two ends are enough to show that one must be chosen."""
    if not measured:
        return None
    return _BELOW_AND_ABOVE_ANY_SWEEP_HZ if frequency_hz is None else [frequency_hz]


class CutResult(BaseModel):
    """One cut at one frequency. A level is None where nothing was measured."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    run: int | None = None
    name: str = ""
    status: str = "complete"
    simulated: bool = False
    warnings: list[Notice] = []
    frequency_hz: float | None = None
    beam: Beam
    scale: Scale
    """What the levels are: in dBi, but in dBm for "eirp" and dB from the peak for "relative"."""
    peak_db: float
    """The whole pattern's peak on that scale."""
    floor_db: float
    """Lower levels are given as this, about 100 dB below the peak."""
    co_polar: str | None = None
    """The polarisation taken as wanted."""
    angles_deg: list[float]
    """Along the cut, within ±180°: theta with a sign, phi, or the angle from the peak."""
    theta_deg: list[float]
    phi_deg: list[float]
    level_db: list[float | None]
    """Of all the polarisations that were measured, together."""
    co_polar_db: list[float | None] | None = None
    cross_polar_db: list[float | None] | None = None
    absent: dict[str, str] = {}
