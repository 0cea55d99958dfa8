import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.analysis.evaluate import Evaluator
from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern
from chamber.analysis.peak_search import next_directions
from chamber.analysis.total_power import point_weights_of
from chamber.sphere.grid import RingGrid
from chamber.sphere.grids import compact, equi_angle, equi_area
from tests.sphere.antennas import direction, power_pattern, random_dipoles, sampled

GRID = equi_angle(36)


def dipole(level=1.5, grid=GRID, **details):
    return power_pattern(lambda theta, phi: level * np.sin(theta) ** 2, grid, **details)


def db(ratio):
    return pytest.approx(10 * np.log10(ratio), abs=1e-6)


def rings_at(degrees, count=72):
    return RingGrid(np.radians(degrees), np.full(len(degrees), count), np.zeros(len(degrees)))


def only(pattern, kept):
    return replace(pattern, values=np.where(kept[:, None], pattern.values, np.nan))


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(("scale", "level"), [("gain", 0.9), ("realized-gain", 0.675)])
def test_gain_and_realized_gain_are_linked_by_s11(scale, level):
    result = analyze(dipole(level, scale=scale, reflection=np.array([0.3 + 0.4j])))
    found = result.results[0]
    assert (found.gain_dbi, found.realized_gain_dbi) == (db(0.9), db(0.675))
    assert (found.radiation_efficiency, found.total_efficiency) == pytest.approx((0.6, 0.45))
    assert (found.absent, result.warnings) == ({}, [])


@pytest.mark.parametrize("reflection", [None, np.array([np.nan]), np.array([1.02])])
def test_without_a_usable_s11_gain_is_unknown(reflection):
    found = analyze(dipole(0.675, scale="realized-gain", reflection=reflection)).results[0]
    assert (found.gain_dbi, found.radiation_efficiency) == (None, None)
    assert "S11" in found.absent["gain_dbi"]
    assert found.realized_gain_dbi == db(0.675)


def test_an_efficiency_above_one_is_flagged_and_not_clipped():
    result = analyze(dipole(1.8, scale="gain"))
    assert result.results[0].radiation_efficiency == pytest.approx(1.2)
    assert codes(result) == ["efficiency-above-one"]


def test_trp_and_eirp():
    found = analyze(dipole(0.15, scale="eirp")).results[0]
    assert (found.trp_dbm, found.peak_eirp_dbm, found.gain_dbi) == (db(100), db(150), None)


@pytest.mark.parametrize("level", [1e-200, 1e200])
def test_any_scale_gives_the_same_directivity(level):
    assert analyze(dipole(level)).results[0].directivity_dbi == db(1.5)


def test_blocks_of_frequencies_give_what_the_whole_does():
    grid = equi_angle(12)
    values = np.concatenate([sampled(random_dipoles(1, size), grid).values for size in (0.1, 1, 2)])
    note = Notice(code="read", message="A note from the reader.")
    whole = Pattern(grid, np.array([1e9, 2e9, 3e9]), values, warnings=(note,))
    result = analyze(whole.select(block) for block in ([0], slice(1, 3)))
    assert result == analyze(whole)
    assert codes(result) == ["read", "undersampled"]
    assert "2 of 3 frequencies" in result.warnings[1].message


def test_parameters_come_on_request():
    assert analyze(dipole()).results[0].parameters is None
    result = analyze(dipole(), AnalysisOptions(parameters=True))
    assert result.results[0].parameters.kind == "omnidirectional"
    assert result.bandwidth is not None


@pytest.mark.parametrize("last_deg", [90, 180])
def test_a_monopole_over_a_ground_plane(last_deg):
    result = analyze(
        dipole(3, rings_at(range(0, last_deg + 1, 5)), ground_plane=True, scale="gain")
    )
    found = result.results[0]
    assert (result.extent, codes(result)) == ("half-space", ["half-space"])
    assert (found.directivity_dbi, found.radiation_efficiency) == (db(3), pytest.approx(1))
    assert found.peak_theta_deg == pytest.approx(90)


def test_a_front_half_has_a_directivity_only_if_its_rim_is_dark():
    front = rings_at(range(0, 91, 5))
    beam = analyze(power_pattern(lambda theta, phi: np.cos(theta) ** 6, front))
    assert beam.extent == "half-space"
    assert beam.results[0].directivity_dbi == pytest.approx(10 * np.log10(14), abs=1e-4)
    assert "--ground-plane" in analyze(dipole(grid=front)).results[0].absent["directivity_dbi"]


@pytest.mark.parametrize("grid", [GRID, equi_area(2000), compact(20)])
def test_a_blocked_cap_is_a_band_with_its_share_in_the_budget(grid):
    antenna = random_dipoles(5, 0.4)
    result = analyze(only(sampled(antenna, grid), grid.point_theta < np.radians(151)))
    found = result.results[0]
    assert (result.extent, codes(result)) == ("band", ["band"])
    assert result.coverage == pytest.approx((1 + np.cos(np.radians(29))) / 2, abs=0.02)
    error = found.directivity_dbi - antenna.directivity_dbi
    assert 0.05 < error < found.directivity_budget.unmeasured_db < 4 * error


@pytest.mark.parametrize(
    ("extent", "pattern"),
    [
        ("sector", only(dipole(), GRID.point_phi < 4)),
        ("band", dipole(grid=rings_at(range(60, 121, 5)))),
        ("half-space", only(dipole(), GRID.point_theta < 1.58)),
        ("cuts", dipole(grid=equi_angle(36, 4))),
        ("cuts", only(dipole(), np.isin(np.degrees(GRID.point_phi).round(), [0, 45, 90]))),
        ("cuts", dipole(grid=rings_at([90]))),
    ],
)
def test_part_of_a_sphere_gives_a_peak_but_no_total(extent, pattern):
    result = analyze(replace(pattern, scale="gain"))
    found = result.results[0]
    assert (result.extent, codes(result)) == (extent, [extent])
    assert (found.directivity_dbi, found.radiation_efficiency) == (None, None)
    assert found.absent["directivity_dbi"]
    assert (found.gain_dbi, found.peak_theta_deg) == (db(1.5), pytest.approx(90))


@pytest.mark.parametrize(
    "kept",
    [
        np.random.default_rng(0).uniform(size=GRID.size) > 0.02,
        GRID.point_ring % 2 == 0,
        (GRID.point_ring % 2 == 0) | (np.arange(GRID.size) < 900),
        np.degrees(GRID.point_phi).round() % 15 == 0,
    ],
    ids=["scattered", "every other ring", "stopped in a ring", "great circles"],
)
def test_missing_points_are_bridged(kept):
    antenna = random_dipoles(2, 0.4)
    pattern = only(sampled(antenna, GRID), kept)
    result = analyze(pattern)
    assert (result.extent, codes(result)[0], result.samples) == (
        "sphere",
        "missing-points",
        kept.sum(),
    )
    error = abs(result.results[0].directivity_dbi - antenna.directivity_dbi)
    assert error < min(0.03, result.results[0].directivity_uncertainty_db)
    assert point_weights_of(pattern).sum() == pytest.approx(4 * np.pi)


def test_uneven_rings_fall_back_to_bands_and_say_so():
    result = analyze(dipole(grid=rings_at([*np.arange(0, 20, 0.5), *range(20, 181, 5)])))
    assert codes(result) == ["uneven-rings"]
    assert result.results[0].directivity_dbi == pytest.approx(1.761, abs=0.005)


def test_one_polarisation_is_labelled():
    both = sampled(random_dipoles(1, 0.3), GRID)
    assert codes(analyze(replace(both, values=both.values[..., :1], components="theta"))) == [
        "one-polarisation"
    ]


@pytest.mark.parametrize("level", [0, np.nan])
def test_no_power_gives_no_figures(level):
    found = analyze(dipole(level), AnalysisOptions(parameters=True)).results[0]
    assert (found.directivity_dbi, found.peak_theta_deg) == (None, None)


@st.composite
def odd_patterns(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    size = draw(st.integers(1, 9))
    theta = np.sort(random.choice(np.linspace(0, np.pi, 13), size, replace=False))
    ragged = RingGrid(theta, random.integers(1, 14, size), random.uniform(0, 1, size))
    grid = draw(st.sampled_from([ragged, equi_angle(size), equi_area(size**2), compact(size)]))
    components = draw(st.sampled_from(["theta-phi", "single"]))
    values = random.normal(size=(2, grid.size, 4 if components == "theta-phi" else 2)).view(complex)
    if draw(st.booleans()):
        values = np.ones_like(values) * direction(grid.point_theta, grid.point_phi)[:, 2:]
    if draw(st.booleans()):
        values = np.abs(values) ** 2
    for filler in (0, np.nan):
        values[random.uniform(size=values.shape[:2]) < draw(st.sampled_from([0, 0.1, 0.9]))] = (
            filler
        )
    frequencies_hz = np.array([1e9, np.nan])
    return Pattern(
        grid, frequencies_hz, values, components, "gain", ground_plane=draw(st.booleans())
    )


@pytest.mark.filterwarnings("error")
@settings(max_examples=200)
@given(odd_patterns())
def test_any_pattern_gives_finite_figures_or_reasons(pattern):
    result = analyze(pattern)
    json.dumps(result.model_dump(), allow_nan=False)
    for found, sample in zip(
        result.results, analyze(pattern, AnalysisOptions(peak="sample")).results, strict=True
    ):
        assert found.directivity_dbi is not None or found.absent["directivity_dbi"]
        assert sample.gain_dbi is None or found.gain_dbi >= sample.gain_dbi
    assert np.isfinite(next_directions(pattern, [0, 1])).all()
    assert Evaluator(pattern, 0).on_grid([0, 1, 3], [0, 2]).shape == (3, 2, pattern.values.shape[2])
