"""The [receiver] table of a SCPI network analyser."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from chamber.drivers import Frequency, VisaSettings
from chamber.settings import Count
from chamber_plugins.receiving.readings import Averages, PowerDbm
from chamber_plugins.scpi_vna.dialects import DialectName


def _s_parameter(text: str) -> str:
    if not re.fullmatch("[Ss][1-9][1-9]", text):
        raise ValueError('expected an S-parameter such as "S21"')
    return text.upper()


SParameter = Annotated[str, AfterValidator(_s_parameter)]


class ScpiVnaSettings(VisaSettings):
    dialect: DialectName | None = None
    """By default it is recognised from the analyser's identity."""
    channel: Count = Field(default=1, ge=1, le=999)
    """The channel that holds your calibration."""
    parameters: tuple[SParameter, ...] = Field(default=("S21",), min_length=1, max_length=2)
    """The path through the range. For a dual-port probe give two: horizontal, then vertical."""
    reflection: SParameter | None = None
    """The antenna's reflection, such as "S11", if the analyser is calibrated at its port."""
    power_dbm: PowerDbm | None = None
    """The source's power. By default the analyser's own setting is kept."""
    if_bandwidth: Frequency | None = None
    """By default the analyser's own setting is kept."""
    averages: Averages = 1
    """Sweeps for each sample."""

    @model_validator(mode="after")
    def _parameters_make_sense(self) -> Self:
        if any(name[1] == name[2] for name in self.parameters):
            raise ValueError('`parameters` must go from one port to another, as "S21" does')
        if len(set(self.parameters)) < len(self.parameters):
            raise ValueError("the two `parameters` must differ")
        if self.reflection and self.reflection[1] != self.reflection[2]:
            raise ValueError('`reflection` must return to its own port, as "S11" does')
        return self
