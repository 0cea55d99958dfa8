"""The pattern and the result of any stored run, measured or imported, whole or not."""

import logging
from collections.abc import Sequence

from chamber.analysis.analyze import analyze
from chamber.analysis.calibration import Calibration
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.pattern import Pattern, nearest_indices
from chamber.analysis.results import Result
from chamber.errors import InputError, StateError, StorageError
from chamber.scan.readout.imported_run import stored_pattern
from chamber.scan.readout.measured_run import MeasuredRun
from chamber.scan.readout.pattern_reader import PatternReader, incomplete
from chamber.store.records import RunDetails
from chamber.store.store import Store

log = logging.getLogger(__name__)


def pattern_of(
    store: Store,
    run: int,
    frequencies_hz: Sequence[float] | None = None,
    calibration: Calibration | None = None,
) -> Pattern:
    details = store.runs.details(run)
    if details.imported is not None:
        return _imported(store, details, calibration).nearest(frequencies_hz)
    if not details.samples:
        raise StateError(f"Run {run} is {details.status}, and has no samples.")
    measured = MeasuredRun(store, details, calibration)
    return PatternReader(measured).pattern(_chosen(measured, frequencies_hz))


def result_of(
    store: Store,
    run: int,
    options: AnalysisOptions,
    frequencies_hz: Sequence[float] | None = None,
    calibration: Calibration | None = None,
) -> Result:
    details = store.runs.details(run)
    as_measured = options == AnalysisOptions() and frequencies_hz is None and not calibration
    usual = as_measured and details.status == "complete"
    if usual and (kept := store.runs.kept_result(run)):
        return Result.model_validate_json(kept)

    result = _labelled(_analysed(store, details, options, frequencies_hz, calibration), details)
    if usual:
        try:
            store.runs.keep_result(run, result.model_dump_json())
        except StorageError as error:
            log.warning("the result will have to be worked out again: %s", error)
    return result


def result_so_far(details: RunDetails, estimate: Result | None) -> Result:
    """Of a run that has just been stopped. Analysing a large one would keep its owner waiting."""
    result = _labelled(estimate or Result(coverage=0.0), details)
    return result.model_copy(update={"warnings": [*incomplete(details), *result.warnings]})


def _labelled(result: Result, details: RunDetails) -> Result:
    facts = details.model_dump(include={"run", "name", "status", "simulated", "samples", "planned"})
    return result.model_copy(update={**facts, "provisional": details.status != "complete"})


def _analysed(
    store: Store,
    details: RunDetails,
    options: AnalysisOptions,
    frequencies_hz: Sequence[float] | None,
    calibration: Calibration | None,
) -> Result:
    if details.imported is not None:
        return analyze(_imported(store, details, calibration).nearest(frequencies_hz), options)
    if not details.samples:
        return Result(coverage=0.0)
    measured = MeasuredRun(store, details, calibration)
    if options.aperture_area_m2 is None:
        area = measured.scan.antenna.aperture_area
        options = options.model_copy(update={"aperture_area_m2": area})
    result = analyze(PatternReader(measured).blocks(_chosen(measured, frequencies_hz)), options)
    result.calibration = measured.scaling.name
    return result


def _imported(store: Store, details: RunDetails, calibration: Calibration | None) -> Pattern:
    if calibration:
        raise InputError(f"Run {details.run} was imported, so no calibration applies to it.")
    return stored_pattern(store, details)


def _chosen(run: MeasuredRun, frequencies_hz: Sequence[float] | None) -> Sequence[int]:
    if frequencies_hz is None:
        return range(run.layout.frequencies)
    return nearest_indices(run.setup.frequencies_hz, frequencies_hz)
