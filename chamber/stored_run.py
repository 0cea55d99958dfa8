"""One run of a workspace, as the commands, the page and the report take it."""

import math
from functools import cached_property

from chamber.analysis.calibration import Calibration
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.pattern import Pattern
from chamber.analysis.results import Result
from chamber.workspace import Workspace


class StoredRun:
    def __init__(self, workspace: Workspace, run: int, calibration: str | None = None) -> None:
        """`calibration` names one to use in place of the run's own."""
        self._workspace, self._run, self._instead = workspace, run, calibration
        self.details = workspace.details(run)

    def pattern(self, frequencies_hz: list[float] | None = None) -> Pattern:
        return self._workspace.pattern(
            self._run, frequencies_hz=frequencies_hz, calibration=self._instead
        )

    def result(self, options: AnalysisOptions, frequencies_hz: list[float] | None = None) -> Result:
        return self._workspace.analyze(
            self._run, options, frequencies_hz=frequencies_hz, calibration=self._instead
        )

    @property
    def calibration(self) -> Calibration | None:
        stored, instead = self._workspace.store.calibrations, self._instead
        number = stored.newest_called(instead) if instead else self.details.calibration_id
        return None if number is None else stored.get(number)

    @cached_property
    def frequencies_hz(self) -> list[float | None]:
        """Empty until the run has begun."""
        stored = self._workspace.store.runs.arrays(self._run).get("frequencies_hz", ())
        return [None if math.isnan(one) else float(one) for one in stored]
