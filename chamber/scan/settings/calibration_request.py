"""What to calibrate, and how. It holds no paths, so it is also the body of the API's request."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from chamber.analysis.calibration import GainTable, Method
from chamber.settings import Settings
from chamber.units import Frequency


class CalibrationRequest(Settings):
    name: str = Field(min_length=1, max_length=200)
    """What scans will call it. The newest calibration with a name is the one that is used."""
    method: Method = "transfer"
    frequencies_hz: list[Frequency] = Field(min_length=1, max_length=20_001)
    standard: GainTable | None = None
    """The gain standard's table, for the method "transfer"."""
    uncertainty_db: float | None = Field(None, ge=0, le=100)
    """At 95%, of the standard's table or of the method. By default that of [range]."""
    through: bool | None = None
    """Measure the cables, joined end to end. By default only where the method needs them."""

    @field_validator("frequencies_hz")
    @classmethod
    def _ascending(cls, frequencies_hz: list[float]) -> list[float]:
        return sorted(set(frequencies_hz))

    @model_validator(mode="after")
    def _standard_goes_with_transfer(self) -> Self:
        if self.method == "transfer" and self.standard is None:
            raise ValueError('the method "transfer" needs `standard`, the gain standard\'s table')
        if self.method != "transfer" and self.standard is not None:
            raise ValueError('`standard` is used only by the method "transfer"')
        return self

    @property
    def measures_cables(self) -> bool:
        if self.through is None:
            return self.method in ("two-antenna", "three-antenna")
        return self.through
