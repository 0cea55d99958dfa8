"""The choices that an analysis takes."""

from typing import Literal

from chamber.analysis.parameters.figures import ParameterOptions
from chamber.sphere.quadrature import Rule


class AnalysisOptions(ParameterOptions):
    rule: Rule = "auto"
    """How to integrate the power. The named rules are for matching older reports."""
    peak: Literal["auto", "sample"] = "auto"
    """Whether to look for the peak between samples, or take the largest sample."""
    parameters: bool = False
    """Also work out beamwidths, polarisation, impedance and the other antenna parameters."""
