"""From a pattern to its figures."""

from collections.abc import Iterable

import numpy as np

from chamber.analysis import cautions
from chamber.analysis.cautions import Caution
from chamber.analysis.denoising import noise_in_mean
from chamber.analysis.evaluate import Evaluator
from chamber.analysis.extent import coverage_of
from chamber.analysis.levels import empty_result, levels
from chamber.analysis.notice import Notice
from chamber.analysis.options import AnalysisOptions
from chamber.analysis.pattern import Pattern
from chamber.analysis.peak import largest_sample
from chamber.analysis.peak_search import best_peak
from chamber.analysis.results import Extent, FrequencyResult, Result
from chamber.analysis.spectrum import Spectrum
from chamber.analysis.total_power import mean_power, why_no_total
from chamber.analysis.uncertainty import Errors

__all__ = ["AnalysisOptions", "analyze"]

# Parameters take some thirty times as long as the other figures of a cut.
_MOST_DESCRIBED_UNASKED = 21


def analyze(pattern: Pattern | Iterable[Pattern], options: AnalysisOptions | None = None) -> Result:
    """Several patterns are one run's successive blocks of frequencies, held one at a time."""
    options = options or AnalysisOptions()
    result = Result(rule=options.rule)
    notices: list[Notice] = []
    found: list[Caution] = []
    for block in [pattern] if isinstance(pattern, Pattern) else pattern:
        notices += block.warnings
        if not result.samples:
            coverage = coverage_of(block)
            result.name, result.samples = block.name, int(coverage.measured.sum())
            result.extent, result.coverage = coverage.extent, coverage.share
            notices += cautions.about_coverage(block, coverage)
        described = _described(block, options, result.extent)
        for index in range(len(block.frequencies_hz)):
            figures, at_frequency = _at_frequency(block, index, options, index in described)
            result.results.append(figures)
            found += at_frequency

    # What the data show says more than what a plan foresaw, so it takes the place of that.
    by_code = {notice.code: notice for notice in notices}
    by_code |= {notice.code: notice for notice in cautions.merged(found, len(result.results))}
    result.warnings = list(by_code.values())
    if options.parameters:
        from chamber.analysis.parameters.bandwidth import bandwidth_of

        result.bandwidth = bandwidth_of(result.results, options)
    return result


def _described(pattern: Pattern, options: AnalysisOptions, extent: Extent) -> set[int]:
    """The frequencies that get parameters. Cuts get some unasked, having little else to show."""
    count = len(pattern.frequencies_hz)
    wanted = count if options.parameters else _MOST_DESCRIBED_UNASKED if extent == "cuts" else 0
    return set(np.linspace(0, count - 1, min(count, wanted)).round().astype(int).tolist())


def _at_frequency(
    pattern: Pattern, index: int, options: AnalysisOptions, with_parameters: bool
) -> tuple[FrequencyResult, list[Caution]]:
    evaluator = Evaluator(pattern, index)
    if np.any(evaluator.spectrum.samples > 0):
        result, errors = _figures(evaluator, options)
        found = [*cautions.about_data(errors, result), *cautions.about_efficiency(result)]
    else:
        reason = "no power was measured"
        result, found = empty_result(float(pattern.frequencies_hz[index]), reason), []
    if with_parameters:
        from chamber.analysis.parameters.compute import parameters_at

        result.parameters = parameters_at(pattern, index, result, options, evaluator)
    return result, found


def _figures(evaluator: Evaluator, options: AnalysisOptions) -> tuple[FrequencyResult, Errors]:
    spectrum = evaluator.spectrum
    pattern, index, coverage = spectrum.pattern, spectrum.index, spectrum.coverage
    best = best_peak(evaluator)
    peak = largest_sample(spectrum) if options.peak == "sample" else best
    reason = why_no_total(pattern, spectrum.samples, coverage)
    mean = 0.0 if reason else _mean(spectrum, options)
    if not reason and mean <= 0:
        reason = f"the {options.rule} rule gives no weight to the samples that have power"

    any_phi = abs(np.sin(peak.theta)) < 1e-7 and not pattern.turns_at_poles
    result = levels(
        float(pattern.frequencies_hz[index]),
        (peak.theta, 0.0 if any_phi else peak.phi, peak.power * spectrum.unit),
        reason or mean * spectrum.unit,
        pattern.scale,
        None if pattern.reflection is None else complex(pattern.reflection[index]),
    )
    result.peak_method = "sample" if options.peak == "sample" else best.method
    errors = Errors(spectrum, best)
    if not reason:
        result.directivity_budget = errors.of_directivity(peak.power, mean)
        result.directivity_uncertainty_db = result.directivity_budget.total_db
    if pattern.scale in ("gain", "realized-gain", "eirp"):
        result.gain_budget = errors.of_gain(peak.power)
        result.gain_uncertainty_db = result.gain_budget.total_db
    return result, errors


def _mean(spectrum: Spectrum, options: AnalysisOptions) -> float:
    if options.rule != "auto":
        return mean_power(spectrum.samples, spectrum.coverage, options.rule)
    return spectrum.mean - (noise_in_mean(spectrum) if options.peak == "auto" else 0)
