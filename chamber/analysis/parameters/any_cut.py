"""The public way to take a cut."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import ValidationError

from chamber.analysis.analyze import analyze
from chamber.analysis.parameters.cut import Cut
from chamber.analysis.parameters.cut_result import CutOptions, CutResult
from chamber.analysis.parameters.cuts import Cutter
from chamber.analysis.parameters.decibels import FLOOR_DB, decibels
from chamber.analysis.parameters.figures import CoPolar
from chamber.analysis.parameters.planes import SAME_PLANE, electric_heading
from chamber.analysis.pattern import Pattern, Scale
from chamber.analysis.peak_search import best_peak
from chamber.analysis.results import FrequencyResult
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.sphere.vectors import unit_vectors
from chamber.units import format_frequency, parse_frequency

_MOST_CUTS_NAMED = 8


def cut(
    pattern: Pattern,
    *,
    phi_deg: float | None = None,
    theta_deg: float | None = None,
    plane: Literal["E", "H"] | None = None,
    frequency_hz: float | None = None,
    co_polar: CoPolar = "auto",
    step_deg: float | None = None,
) -> CutResult:
    """The levels and the beam at one phi, at one theta, or in a plane through the peak.

    A pattern with several frequencies needs `frequency_hz`, and the nearest is taken.
    """
    try:
        options = CutOptions(
            phi_deg=phi_deg, theta_deg=theta_deg, plane=plane, co_polar=co_polar, step_deg=step_deg
        )
        frequency_hz = None if frequency_hz is None else parse_frequency(frequency_hz)
    except ValidationError as failure:
        error = failure.errors()[0]
        message = error["msg"].replace("Input should be", "expected")
        raise InputError(f"{error['loc'][0]}: {message}.") from failure
    except ValueError as error:
        raise InputError(f"frequency_hz: {error}.") from error
    return cut_of(pattern, options, frequency_hz, "frequency_hz")


def cut_of(
    pattern: Pattern, options: CutOptions, frequency_hz: float | None, frequency_option: str
) -> CutResult:
    """`frequency_option` is what the caller's user would give to choose a frequency."""
    if [options.phi_deg, options.theta_deg, options.plane].count(None) != 2:
        raise InputError("Choose one cut, with phi_deg, theta_deg or plane.")
    pattern = _at_one_frequency(pattern, frequency_hz, frequency_option)
    result = analyze(pattern)
    figures = result.results[0]
    cutter = Cutter(pattern, 0, figures, options.co_polar)
    if not cutter.peak_power > 0:
        raise InputError("Too few samples lie round the pattern's peak for a cut.")
    whole = _chosen(cutter, options)
    _require_measured(whole)
    listed = replace(whole, step_deg=options.step_deg)
    # A search between the samples may have found a higher peak than their interpolation has.
    peak_power = best_peak(cutter.evaluator).power * cutter.evaluator.spectrum.unit
    scale, peak_db = _scale_and_peak(pattern.scale, peak_power, figures)
    top_db = peak_db + decibels(cutter.peak_power / peak_power)

    def levels(from_the_top: Floats) -> list[float | None]:
        return [None if math.isnan(level) else level for level in (from_the_top + top_db).tolist()]

    found = CutResult(
        name=pattern.name,
        warnings=result.warnings,
        frequency_hz=figures.frequency_hz,
        beam=whole.beam,
        scale=scale,
        peak_db=peak_db,
        floor_db=top_db + FLOOR_DB,
        angles_deg=listed.angles_deg.tolist(),
        theta_deg=listed.theta_deg.round(9).tolist(),
        phi_deg=(listed.phi_deg.round(9) % 360).tolist(),
        level_db=levels(listed.level_db),
    )
    if listed.co_db is None or listed.cross_db is None:
        reason = "needs phase" if cutter.wanted else "needs both polarisations, each by itself"
        found.absent = dict.fromkeys(["co_polar_db", "cross_polar_db"], reason)
    else:
        found.co_polar = listed.co_polar
        found.co_polar_db, found.cross_polar_db = levels(listed.co_db), levels(listed.cross_db)
    return found


def _at_one_frequency(pattern: Pattern, frequency_hz: float | None, option: str) -> Pattern:
    held_hz = pattern.frequencies_hz
    if frequency_hz is not None and frequency_hz <= 0:
        raise InputError(f"{option}: expected a frequency above 0.")
    if len(held_hz) == 1:
        return pattern
    if np.isnan(held_hz).any():
        raise InputError(
            f"There are {len(held_hz)} patterns, and the file does not state their frequencies. "
            f"Read it with a --frequency for each, then choose one with {option}."
        )
    if frequency_hz is None:
        low, high = map(format_frequency, held_hz[[0, -1]].tolist())
        raise InputError(f"There are frequencies from {low} to {high}. Choose one with {option}.")
    return pattern.nearest([frequency_hz])


def _chosen(cutter: Cutter, options: CutOptions) -> Cut:
    if options.phi_deg is not None:
        return cutter.at_phi(options.phi_deg)
    if options.theta_deg is not None:
        return cutter.at_theta(options.theta_deg)
    electric = electric_heading(cutter.evaluator, cutter.peak, cutter.peak_field)
    if electric is None:
        raise InputError(
            f"There is no {options.plane}-plane, since the field at the peak is not known to be "
            "linear. Choose a cut by its phi or theta."
        )
    quarter_turns = 0 if options.plane == "E" else 1
    if not cutter.cuts_only:
        return cutter.principal()[quarter_turns]
    heading = electric + quarter_turns * math.pi / 2
    normal = unit_vectors(*cutter.peak.towards(heading + math.pi / 2, math.pi / 2))
    for measured in cutter.principal():
        off_the_plane = unit_vectors(*measured.path(measured.angles_deg)) @ normal
        if np.abs(off_the_plane).max() < math.sin(SAME_PLANE):
            return measured
    raise _not_measured(cutter, f"The {options.plane}-plane")


def _require_measured(chosen: Cut) -> None:
    """A cut that only crosses the measured ones has a few lone levels, and no beam."""
    known = np.isfinite(chosen.power)
    if not np.any(known[:-2] & known[1:-1] & known[2:]):
        raise _not_measured(chosen.cutter, f"The cut {chosen.name}")


def _not_measured(cutter: Cutter, subject: str) -> InputError:
    names = [measured.name for measured in cutter.principal()] if cutter.cuts_only else []
    if len(names) > _MOST_CUTS_NAMED:
        names[_MOST_CUTS_NAMED - 2 : -1] = ["..."]
    held = f" The pattern has only {', '.join(names)}." if names else ""
    return InputError(f"{subject} was not measured.{held}")


def _scale_and_peak(scale: Scale, power: float, figures: FrequencyResult) -> tuple[Scale, float]:
    if scale != "relative":
        return scale, decibels(power) + (30 if scale == "eirp" else 0)
    if figures.directivity_dbi is not None:
        return "directivity", figures.directivity_dbi
    return scale, 0.0
