from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.analysis.pattern import Conditions
from chamber.sphere.grid import RingGrid
from chamber.sphere.grids import equi_angle, equi_area
from tests.sphere.antennas import (
    DICH_DBI,
    DichArray,
    direction,
    orientations,
    power_pattern,
    random_dipoles,
    sampled,
    short_dipole,
    tilt,
)
from tests.sphere.trials import GRIDS, grid_for, modes_for

SAMPLE = AnalysisOptions(peak="sample")
NEAR_POLES = [tilt(*angles) for angles in [(0,), (1, 40), (2.5, 200, 30), (4, 100), (177, 10, 45)]]
both_grids = pytest.mark.parametrize("kind", GRIDS[:2])
with_and_without_phase = pytest.mark.parametrize("phase", [True, False])


def directivity(pattern, options=None):
    return analyze(pattern, options).results[0].directivity_dbi


@pytest.mark.parametrize("seed", range(10))
def test_random_dipoles_to_a_thousandth_of_a_db(seed):
    radius = (0.1, 0.5, 1, 2, 3)[seed % 5]
    antenna = random_dipoles(seed, radius, count=2 + 2 * seed)
    for kind, phase in [(kind, phase) for kind in GRIDS for phase in (True, False)][:-1]:
        grid = grid_for(kind, modes_for(radius))
        result = analyze(sampled(antenna, grid, phase, conditions=Conditions(radius_m=radius)))
        assert result.results[0].directivity_dbi == pytest.approx(antenna.directivity_dbi, abs=1e-3)
        assert result.warnings == []


@both_grids
@with_and_without_phase
def test_dichs_array_off_axis_and_near_the_poles(kind, phase):
    for rotation in [*NEAR_POLES, *orientations(4)]:
        found = analyze(sampled(DichArray(rotation), grid_for(kind, 41), phase)).results[0]
        assert found.directivity_dbi == pytest.approx(DICH_DBI, abs=1e-4)
        towards = direction(*np.radians([found.peak_theta_deg, found.peak_phi_deg]))
        assert towards == pytest.approx(rotation.apply([0, 0, 1]), abs=1e-4)


@pytest.mark.parametrize("offset", [(0, 0, 0), (0.5, 0, 0), (1, -2, 1.5), (0, 0, 4), (4, 2, -1)])
def test_dichs_array_on_the_compact_grid_wherever_it_sits(offset):
    for rotation in [*NEAR_POLES[::2], *orientations(4, seed=2)]:
        array = DichArray(rotation, offset)
        result = analyze(sampled(array, grid_for("compact", 41), conditions=Conditions(radius_m=5)))
        assert result.results[0].directivity_dbi == pytest.approx(DICH_DBI, abs=2e-3)
        assert result.warnings == []


@pytest.mark.parametrize("kind", GRIDS)
def test_a_ridge_of_equal_maxima(kind):
    pattern = sampled(short_dipole((1, 2, 3)), grid_for(kind, 10))
    assert directivity(pattern) == pytest.approx(10 * np.log10(1.5), abs=1e-6)


def test_a_beam_on_the_pole_is_reported_there():
    found = analyze(sampled(DichArray(), grid_for("equi-angle", 41))).results[0]
    assert (found.peak_theta_deg, found.peak_phi_deg) == (0, 0)


def test_the_largest_sample_on_request_with_its_shortfall_in_the_uncertainty():
    array, grid = DichArray(tilt(90, 1.08)), grid_for("equi-angle", 41)
    largest = array.power(grid.point_theta, grid.point_phi).max()
    found = analyze(sampled(array, grid), SAMPLE).results[0]
    assert found.directivity_dbi == pytest.approx(10 * np.log10(largest / array.mean_power))
    assert found.peak_method == "sample"
    assert 0.3 < DICH_DBI - found.directivity_dbi <= found.directivity_uncertainty_db


ROUGH = {
    "hemisphere": lambda theta, phi: 1.0 * (theta < 1.6),
    "monopole": lambda theta, phi: np.sin(theta) ** 2 * (theta < 1.58),
    "flat cone": lambda theta, phi: 1.0 * (direction(theta, phi) @ [0.6, 0, 0.8] > 0.9) + 0.01,
    "low step": lambda theta, phi: 1 + 0.05 * (phi < 2),
    "small block": lambda theta, phi: 1.0 * (abs(theta - 1.5) < 0.1) * (abs(phi - 1) < 0.1),
    "white noise": lambda theta, phi: np.random.default_rng(1).exponential(size=theta.shape),
    "noisy dipole": lambda theta, phi: (
        np.sin(theta) ** 2 * np.random.default_rng(1).lognormal(0, 0.05, theta.shape)
    ),
}


@pytest.mark.parametrize("name", ROUGH)
@pytest.mark.parametrize("grid", [equi_angle(36), *(grid_for(kind, 25) for kind in GRIDS)])
def test_rough_data_does_not_ring(name, grid):
    pattern = power_pattern(ROUGH[name], grid)
    assert 0 <= directivity(pattern) - directivity(pattern, SAMPLE) < 0.005


@with_and_without_phase
@pytest.mark.parametrize("tilt_deg", [0, 2, 11, 174])
def test_one_polarisation_with_one_reading_at_each_pole(tilt_deg, phase):
    # A short dipole's E-theta is greatest at right angles to it, in the plane that holds z. Its
    # mean square is a sixth of the square across z, and two thirds of that along z.
    axis = direction(np.radians(90 + tilt_deg), 1.0)
    both = sampled(short_dipole(axis), equi_area(300), phase, scale="gain")
    pattern = replace(both, values=both.values[..., :1], components="theta")
    found = analyze(pattern).results[0]
    assert found.gain_dbi == pytest.approx(0, abs=1e-4)
    assert found.directivity_dbi == pytest.approx(
        -10 * np.log10((1 + 3 * axis[2] ** 2) / 6), abs=1e-4
    )


@pytest.mark.filterwarnings("error")
def test_one_polarisation_that_peaks_on_a_pole_keeps_its_phi():
    both = sampled(short_dipole((0, 1, 0)), equi_angle(18))
    pattern = replace(both, values=both.values[..., :1], components="theta")
    found = analyze(pattern, AnalysisOptions(parameters=True)).results[0]
    assert found.directivity_dbi == pytest.approx(10 * np.log10(6))
    assert found.peak_phi_deg % 180 == pytest.approx(90, abs=0.01)


def smooth_beam(theta, phi, aim_deg=(55, 25), exponent=4):
    return ((1 + direction(theta, phi) @ direction(*np.radians(aim_deg))) / 2) ** exponent


def jittered(theta, phi, random):
    slips = random.normal(0, np.radians(0.3), (2, len(theta)))
    return smooth_beam(theta + slips[0], phi + slips[1])


def filled_in(theta, phi, random):
    between = (smooth_beam(theta, phi - np.pi / 18) + smooth_beam(theta, phi + np.pi / 18)) / 2
    return np.where(random.random(len(theta)) < 0.1, between, smooth_beam(theta, phi))


UNEVEN = RingGrid(np.radians(np.r_[0:30:2, 30:181:10]), np.full(31, 36), np.zeros(31))


@pytest.mark.parametrize("fault", [jittered, filled_in])
@pytest.mark.parametrize("grid", [equi_angle(18), UNEVEN])
def test_a_smooth_lobe_in_an_imperfect_table(fault, grid):
    errors = []
    for seed in range(10):
        beam = partial(fault, random=np.random.default_rng(seed))
        found = analyze(power_pattern(beam, grid, scale="gain")).results[0]
        assert abs(found.gain_dbi) < found.gain_uncertainty_db
        errors.append(abs(found.gain_dbi))
    # The nearest samples are 0.054 dB down.
    assert np.median(errors) < 0.01


def test_the_higher_of_two_lobes_on_uneven_rings_may_have_the_lower_sample():
    def lobes(*at):
        return smooth_beam(*at, exponent=8) + 0.99 * smooth_beam(*at, (130, 200), exponent=8)

    found = analyze(power_pattern(lobes, UNEVEN, scale="gain")).results[0]
    assert abs(found.gain_dbi) < found.gain_uncertainty_db < 0.03
    assert (found.peak_theta_deg, found.peak_phi_deg) == pytest.approx((55, 25), abs=0.3)


@pytest.mark.parametrize("name", ROUGH)
def test_rough_data_on_uneven_rings_does_not_ring(name):
    pattern = power_pattern(ROUGH[name], UNEVEN)
    assert 0 <= directivity(pattern) - directivity(pattern, SAMPLE) < 0.005


@pytest.mark.parametrize("top", [0.95, 0.9, 0.8])
def test_a_clipped_beam_on_uneven_rings_does_not_ring(top):
    clipped = power_pattern(lambda *at: np.minimum(smooth_beam(*at) / top, 1), UNEVEN, scale="gain")
    assert analyze(clipped).results[0].gain_dbi == pytest.approx(0, abs=1e-9)


def test_a_smooth_beam_is_interpolated_though_there_is_an_edge_elsewhere():
    def beam(theta, phi):
        lobe = np.maximum(direction(theta, phi) @ direction(0.57, 0.57), 0) ** 30
        return (lobe + 0.05) * (theta < 2)

    found = analyze(power_pattern(beam, equi_angle(36), scale="gain")).results[0]
    assert found.gain_dbi == pytest.approx(10 * np.log10(1.05), abs=0.002)


@pytest.mark.parametrize(
    ("grid", "theta_deg", "phi_deg"),
    [
        (equi_angle(27, 2), 90, 0),
        (equi_angle(27, 2), 2, 180),
        (RingGrid(np.array([np.pi / 2]), np.array([36]), np.zeros(1)), 90, 356),
    ],
)
def test_the_peak_between_the_samples_of_a_cut(grid, theta_deg, phi_deg):
    aim = direction(*np.radians([theta_deg, phi_deg]))
    beam = power_pattern(lambda *angles: ((1 + direction(*angles) @ aim) / 2) ** 20, grid)
    found = analyze(replace(beam, scale="gain")).results[0]
    assert found.gain_dbi == pytest.approx(0, abs=0.002)
    assert (found.peak_theta_deg, found.peak_phi_deg) == pytest.approx(
        (theta_deg, phi_deg), abs=0.1
    )


@pytest.mark.parametrize("name", ["hemisphere", "monopole", "flat cone"])
def test_an_edge_in_a_cut_does_not_ring(name):
    pattern = power_pattern(ROUGH[name], equi_angle(36, 4), scale="gain")
    assert analyze(pattern).results[0].gain_dbi == analyze(pattern, SAMPLE).results[0].gain_dbi
