"""All the parameters at one frequency."""

import math
from typing import get_args

from chamber import closed_forms
from chamber.analysis.evaluate import Evaluator
from chamber.analysis.parameters.beam import front_to_back_db
from chamber.analysis.parameters.cuts import Cutter
from chamber.analysis.parameters.decibels import FLOOR, decibels
from chamber.analysis.parameters.figures import (
    Beam,
    Component,
    ParameterOptions,
    Parameters,
    Partial,
    ThetaBand,
)
from chamber.analysis.parameters.polarisation import named_reference, polarisation_at
from chamber.analysis.parameters.port import port_at
from chamber.analysis.parameters.power_shares import PowerShares
from chamber.analysis.parameters.shape import estimates_from, kind_of
from chamber.analysis.pattern import Pattern
from chamber.analysis.results import FrequencyResult

_SHARES = ("beam_efficiency", "theta_bands")
_POLARISED = ("partials", "polarisation")
_SHAPE = ("kind", "beams", "side_lobe_level_db", "front_to_back_db", "estimates")
_NO_DIRECTIVITY = "needs enough of the sphere for a directivity"


def parameters_at(
    pattern: Pattern,
    frequency_index: int,
    result: FrequencyResult,
    options: ParameterOptions | None = None,
    evaluator: Evaluator | None = None,
) -> Parameters:
    """`result` gives the peak's direction, directivity, gains and efficiency, where known."""
    options = options or ParameterOptions()
    port, absent = port_at(pattern, frequency_index, result.radiation_efficiency)
    parameters = Parameters(port=port, absent=absent)
    _add_areas(parameters, result, options.aperture_area_m2)

    cutter = None
    if result.peak_theta_deg is not None:
        cutter = Cutter(pattern, frequency_index, result, options.co_polar, evaluator)
    if cutter is None or not cutter.peak_power > 0:
        _leave_out(parameters, "the pattern has no peak", *_SHAPE, *_SHARES, *_POLARISED)
        return parameters
    _add_shape(parameters, cutter, result)
    _add_shares(parameters, cutter, result, options)
    _add_polarisation(parameters, cutter, result)
    return parameters


def _add_areas(parameters: Parameters, result: FrequencyResult, aperture_m2: float | None) -> None:
    def area(level_dbi: float | None, needs: str, name: str) -> float | None:
        if level_dbi is None or not result.frequency_hz:
            _leave_out(parameters, needs if level_dbi is None else "needs the frequency", name)
            return None
        return closed_forms.effective_area_m2(10 ** (level_dbi / 10), result.frequency_hz)

    directivity_dbi = result.directivity_dbi
    if directivity_dbi is None:
        _leave_out(parameters, _NO_DIRECTIVITY, "beam_solid_angle_sr")
    else:
        directivity = 10 ** (directivity_dbi / 10)
        parameters.beam_solid_angle_sr = closed_forms.beam_solid_angle_sr(directivity)
    parameters.lossless_effective_area_m2 = area(
        directivity_dbi, _NO_DIRECTIVITY, "lossless_effective_area_m2"
    )
    parameters.effective_area_m2 = area(result.gain_dbi, "needs gain", "effective_area_m2")
    if parameters.effective_area_m2 is None:
        _leave_out(parameters, "needs the effective area", "aperture_efficiency")
    elif aperture_m2 is None:
        _leave_out(parameters, "needs the aperture's physical area", "aperture_efficiency")
    else:
        parameters.aperture_efficiency = parameters.effective_area_m2 / aperture_m2


def _add_shape(parameters: Parameters, cutter: Cutter, result: FrequencyResult) -> None:
    cuts = cutter.principal()
    parameters.beams = [cut.beam for cut in cuts]
    if not cuts:
        _leave_out(parameters, "too few samples lie along any one cut", "beams")

    parameters.kind = kind_of(cutter, cuts)
    if parameters.kind is None:
        _leave_out(parameters, "needs the beam's width in two planes at right angles", "kind")

    levels = [beam.side_lobe_level_db for beam in parameters.beams]
    highest = max((level for level in levels if level is not None), default=None)
    parameters.side_lobe_level_db = highest
    if highest is None:
        _leave_out(parameters, "the cuts show no side lobe", "side_lobe_level_db")

    back = cutter.power_towards(*cutter.behind)
    parameters.front_to_back_db, reason = front_to_back_db(cutter.peak_power, back)
    if reason:
        _leave_out(parameters, reason, "front_to_back_db")

    if result.directivity_dbi is None:
        parameters.estimates, absent = estimates_from(cutter, cuts)
        parameters.absent |= absent
    else:
        _leave_out(parameters, "directivity itself is known", "estimates")


def _add_shares(
    parameters: Parameters, cutter: Cutter, result: FrequencyResult, options: ParameterOptions
) -> None:
    if result.directivity_dbi is None:
        _leave_out(parameters, _NO_DIRECTIVITY, *_SHARES)
        return
    bands = [(math.radians(start), math.radians(stop)) for start, stop in options.theta_bands_deg]
    shares = PowerShares(cutter.evaluator, cutter.pattern.grid, bands)
    for (start, stop), band in zip(options.theta_bands_deg, bands, strict=True):
        share = shares.in_band(*band)
        if share is None:
            _leave_out(parameters, "some bands reach beyond what was measured", "theta_bands")
            continue
        power_dbm = _part_of(result.trp_dbm, share)
        parameters.theta_bands.append(
            ThetaBand(from_deg=start, to_deg=stop, share=share, power_dbm=power_dbm)
        )

    main_beam = _main_beam_cone_deg(parameters.beams) if parameters.kind == "pencil" else None
    parameters.cone_deg = options.cone_deg or main_beam
    if parameters.cone_deg is None:
        reason = "needs a cone, since there is no pencil beam with first nulls"
        _leave_out(parameters, reason, "beam_efficiency")
        return
    parameters.beam_efficiency = shares.in_cone(cutter.peak, math.radians(parameters.cone_deg))
    if parameters.beam_efficiency is None:
        _leave_out(parameters, "the cone reaches beyond what was measured", "beam_efficiency")


def _main_beam_cone_deg(beams: list[Beam]) -> float | None:
    """Out to the first nulls, in the plane where they are furthest apart."""
    widths = [beam.first_null.width_deg for beam in beams if beam.first_null]
    return min(max(widths) / 2, 180) if widths else None


def _add_polarisation(parameters: Parameters, cutter: Cutter, result: FrequencyResult) -> None:
    field, peak = cutter.peak_field, cutter.peak
    if field is None or cutter.wanted is None:
        _leave_out(parameters, "needs both polarisations, each by itself", *_POLARISED)
        return
    parameters.polarisation, absent = polarisation_at(field, peak, cutter.wanted)
    parameters.absent |= absent
    for name in get_args(Component):
        parts = named_reference(name, peak).split(field, peak.phi)
        if parts is None:
            _leave_out(parameters, "needs phase", f"partials.{name}")
            continue
        share = float(parts[0] / (parts[0] + parts[1]))
        parameters.partials[name] = Partial(
            share=share if share > FLOOR else 0,
            directivity_dbi=_part_of(result.directivity_dbi, share),
            gain_dbi=_part_of(result.gain_dbi, share),
            realized_gain_dbi=_part_of(result.realized_gain_dbi, share),
        )


def _part_of(whole_db: float | None, share: float) -> float | None:
    return None if whole_db is None or share <= FLOOR else whole_db + decibels(share)


def _leave_out(parameters: Parameters, reason: str, *names: str) -> None:
    parameters.absent |= dict.fromkeys(names, reason)
