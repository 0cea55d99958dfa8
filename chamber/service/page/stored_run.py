"""A run of the daemon's workspace, as the views take it."""

import math
from functools import cached_property

from chamber.analysis.calibration import Calibration
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.pattern import Pattern
from chamber.analysis.results import Result
from chamber.views.method import calibration_used
from chamber.views.snapshot import frequency_name
from chamber.workspace import Workspace


class StoredRun:
    def __init__(self, workspace: Workspace, run: int) -> None:
        self._workspace, self._run = workspace, run
        self.details = workspace.details(run)

    def pattern(self, frequencies_hz: list[float] | None = None) -> Pattern:
        return self._workspace.pattern(self._run, frequencies_hz=frequencies_hz)

    def result(self, options: AnalysisOptions, frequencies_hz: list[float] | None = None) -> Result:
        return self._workspace.analyze(self._run, options, frequencies_hz=frequencies_hz)

    @property
    def calibration(self) -> Calibration | None:
        return calibration_used(self._workspace.store, self.details, None)

    @cached_property
    def frequencies_hz(self) -> list[float | None]:
        """Empty until the run has begun."""
        stored = self._workspace.store.runs.arrays(self._run).get("frequencies_hz", ())
        return [None if math.isnan(one) else float(one) for one in stored]

    @property
    def frequency_names(self) -> list[str]:
        return [frequency_name(one, index) for index, one in enumerate(self.frequencies_hz)]
