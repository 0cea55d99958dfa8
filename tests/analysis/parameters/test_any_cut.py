import json
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import chamber
from chamber.analysis.pattern import Pattern
from chamber.sphere.grids import equi_angle
from tests.analysis.parameters import patterns
from tests.analysis.parameters.patterns import X, Y, Z, db, sampled, short_dipole, turned
from tests.analysis.test_analyze import odd_patterns

COARSE = equi_angle(12)


def sweep(pattern, frequencies_hz):
    values = pattern.values.repeat(len(frequencies_hz), axis=0)
    return replace(pattern, frequencies_hz=np.array(frequencies_hz, float), values=values)


def test_levels_are_the_directivity_and_its_parts():
    cut = chamber.cut(sampled(short_dipole(X), COARSE), phi_deg=45, co_polar="x", step_deg=35)
    assert cut.angles_deg == list(range(-175, 176, 35))
    cos = np.cos(np.radians(cut.angles_deg))
    assert (cut.scale, cut.co_polar) == ("directivity", "x")
    assert cut.level_db == pytest.approx(db(0.75 * (1 + cos**2)), abs=1e-4)
    assert cut.co_polar_db == pytest.approx(db(0.375 * (1 + cos) ** 2), abs=1e-4)
    cross = np.maximum(0.375 * (1 - cos) ** 2, 1.5e-10)
    assert cut.cross_polar_db == pytest.approx(db(cross), abs=1e-4)
    assert (cut.theta_deg[0], cut.phi_deg[0], cut.phi_deg[-1]) == (175, 225, 45)


@pytest.mark.parametrize(("scale", "peak_db"), [("gain", 0), ("realized-gain", 0), ("eirp", 30)])
def test_a_calibrated_pattern_keeps_its_scale(scale, peak_db):
    cut = chamber.cut(sampled(short_dipole(), COARSE, scale=scale), theta_deg=30, step_deg=90)
    assert (cut.scale, cut.peak_db) == (scale, pytest.approx(peak_db, abs=1e-6))
    assert cut.level_db == pytest.approx([peak_db + db(0.25)] * 5, abs=1e-6)


def test_the_planes_follow_a_turned_antenna_whatever_the_step():
    pattern = sampled(turned(short_dipole(), 50, 20), COARSE)
    across = chamber.cut(pattern, plane="E", step_deg=90).beam
    assert (across.cut, across.half_power.width_deg) == ("E-plane", pytest.approx(90, abs=1e-3))
    assert chamber.cut(pattern, plane="H").beam.ripple_db == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(("moment", "names"), [(X, ["0", "90"]), (Y, ["90", "0"])])
def test_the_planes_of_cut_only_data_are_its_measured_cuts(moment, names):
    pattern = sampled(patterns.array(moment=moment), patterns.two_cuts())
    cuts = [chamber.cut(pattern, plane=plane) for plane in "EH"]
    assert [cut.beam.cut for cut in cuts] == [f"phi = {name}°" for name in names]
    assert (cuts[0].scale, max(cuts[0].level_db)) == ("relative", pytest.approx(0, abs=1e-6))


def test_the_nearest_frequency_is_taken():
    pattern = sweep(sampled(short_dipole(), COARSE), [1e9, 2e9, 3e9])
    assert chamber.cut(pattern, phi_deg=0, frequency_hz=2.2e9).frequency_hz == 2e9


def test_parts_that_need_phase_say_so():
    cut = chamber.cut(sampled(short_dipole(), COARSE, phase=False), phi_deg=0, co_polar="right")
    assert (cut.co_polar_db, cut.absent["co_polar_db"]) == (None, "needs phase")


DIPOLE = sampled(short_dipole(), COARSE)
CUTS = sampled(short_dipole(), patterns.two_cuts())


@pytest.mark.parametrize(
    ("pattern", "choice", "message"),
    [
        (DIPOLE, {}, "Choose one cut"),
        (DIPOLE, {"phi_deg": 0, "plane": "E"}, "Choose one cut"),
        (DIPOLE, {"phi_deg": np.nan}, "phi_deg: .*finite"),
        (DIPOLE, {"theta_deg": 181}, "theta_deg: .*180"),
        (DIPOLE, {"plane": "V"}, "plane: .*'E' or 'H'"),
        (DIPOLE, {"phi_deg": 0, "step_deg": 1e-9}, "step_deg: "),
        (DIPOLE, {"phi_deg": 0, "frequency_hz": -1}, "frequency_hz: .*above 0"),
        (DIPOLE, {"phi_deg": 0, "frequency_hz": np.nan}, "frequency_hz: "),
        (sweep(DIPOLE, [1e9, 2e9]), {"phi_deg": 0}, "1 GHz to 2 GHz. Choose one with frequency_hz"),
        (sweep(DIPOLE, [np.nan] * 2), {"phi_deg": 0, "frequency_hz": 1e9}, "does not state"),
        (CUTS, {"phi_deg": 45}, "not measured. The pattern has only phi = 0°, phi = 90°"),
        (CUTS, {"theta_deg": 90}, "theta = 90° was not measured"),
        (CUTS, {"plane": "H"}, "H-plane was not measured"),
        (sampled(short_dipole(X + 1j * Y), COARSE), {"plane": "E"}, "no E-plane"),
        (sampled(short_dipole(0 * Z), COARSE), {"phi_deg": 0}, "no peak"),
    ],
)
def test_a_bad_choice_is_named(pattern, choice, message):
    with pytest.raises(chamber.InputError, match=message):
        chamber.cut(pattern, **choice)


@pytest.mark.filterwarnings("error")
@settings(max_examples=30)
@given(odd_patterns())
def test_any_pattern_gives_a_finite_cut_or_a_reason(pattern):
    for choice in ({"phi_deg": 0}, {"theta_deg": 90}, {"plane": "H"}):
        with suppress(chamber.InputError):
            json.dumps(chamber.cut(pattern.select([0]), **choice).model_dump(), allow_nan=False)


def test_cuts_get_parameters_unasked_but_a_long_sweep_only_at_some_frequencies():
    results = chamber.analyze(sweep(CUTS, np.arange(1, 42) * 1e8)).results
    assert [row for row, at in enumerate(results) if at.parameters] == list(range(0, 41, 2))
    assert results[-1].parameters.beams[0].half_power.width_deg == pytest.approx(90, abs=0.01)
    assert chamber.analyze(DIPOLE).results[0].parameters is None


def test_a_cone_through_a_tilted_beam_serves_for_the_estimates():
    grid = equi_angle(90, per_ring=180, single_poles=False)
    theta, phi = np.degrees(grid.point_theta), (np.degrees(grid.point_phi) + 180) % 360 - 180
    power = 0.5 ** (((theta - 100) / 6) ** 2 + (phi / 30) ** 2)
    power[~(np.isclose(theta, 100) | np.isclose(phi, 0) | np.isclose(abs(phi), 180))] = np.nan
    pattern = Pattern(grid, np.array([1e9]), power[None, :, None], components="total")
    kraus = 41000 / (12 * 60 * np.sin(np.radians(100)))
    estimates = chamber.analyze(pattern).results[0].parameters.estimates
    assert estimates.kraus_dbi == pytest.approx(db(kraus), abs=0.005)
