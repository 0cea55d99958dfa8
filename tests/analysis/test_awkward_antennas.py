"""Antennas and grids on which one effect is easily taken for another."""

import re
from dataclasses import replace

import numpy as np
import pytest

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.analysis.pattern import Conditions
from chamber.sphere.grid import RingGrid
from chamber.sphere.grids import equi_angle
from tests.sphere.antennas import (
    DICH_DBI,
    DichArray,
    Dipoles,
    direction,
    orientations,
    patch_power,
    power_pattern,
    random_dipoles,
    sampled,
    short_dipole,
    tilt,
)
from tests.sphere.trials import GRIDS, grid_for, measured, modes_for, searched


def codes(result):
    return [warning.code for warning in result.warnings]


def scanned(antenna, kind, radius, phase=True, **faults):
    grid = grid_for(kind, modes_for(radius))
    return measured(antenna, grid, phase=phase, radius_m=radius, **faults)


def collinear(count):
    places = np.outer(np.arange(count) / 2 - (count - 1) / 4, [0, 0, 1])
    return Dipoles(places, np.tile([0, 0, 1 + 0j], (count, 1)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("distance", [4, 15])
def test_far_off_centre_on_the_compact_grid(seed, distance):
    antenna = random_dipoles(seed, 1)
    result = analyze(scanned(antenna.shifted(distance * direction(seed, 2.0)), "compact", 1))
    assert result.results[0].directivity_dbi == pytest.approx(antenna.directivity_dbi, abs=1e-3)
    assert codes(result) == []


@pytest.mark.parametrize("rotation", orientations(3))
def test_a_ring_of_maxima_over_side_lobes_from_power_alone(rotation):
    antenna = collinear(7).turned(rotation)
    result = analyze(searched(scanned(antenna, "compact", 1.5, phase=False), antenna))
    found = result.results[0]
    assert found.directivity_dbi == pytest.approx(10 * np.log10(49 / antenna.mean_power), abs=0.005)
    assert found.directivity_uncertainty_db < 0.1
    assert codes(result) == []


def test_the_search_does_not_overshoot_narrow_fringes():
    pair = Dipoles(np.array([[-3.0, 0, 0], [3, 0, 0]]), np.array([[0, 0, 1 + 0j]] * 2))
    pair = pair.turned(tilt(35, 20, 50))
    found = analyze(searched(scanned(pair, "compact", 3, phase=False), pair)).results[0]
    assert found.directivity_dbi == pytest.approx(10 * np.log10(4 / pair.mean_power), abs=0.003)


@pytest.mark.parametrize("kind", GRIDS)
def test_a_turned_ground_plane_is_not_noise(kind):
    for rotation in orientations(4):

        def turned(theta, phi, axes=rotation.as_matrix()):  # noqa: B008
            x, y, z = (direction(theta, phi) @ axes).T
            return patch_power(np.arccos(z), np.arctan2(y, x))

        stated = Conditions(radius_m=0.26)
        result = analyze(power_pattern(turned, grid_for(kind, 11), conditions=stated))
        found = result.results[0]
        assert not {"noise-floor", "undersampled"} & set(codes(result))
        error = abs(found.directivity_dbi - 10 * np.log10(5.791))
        assert error < found.directivity_uncertainty_db < 0.3


def test_a_grid_that_stops_one_step_short_of_a_pole():
    grid = RingGrid(np.radians(np.arange(0, 180, 5.0)), np.full(36, 72), np.zeros(36))
    antenna = random_dipoles(3, 1)
    result = analyze(sampled(antenna, grid, phase=False))
    assert result.results[0].directivity_dbi == pytest.approx(antenna.directivity_dbi, abs=1e-4)
    assert codes(result) == []


@pytest.mark.parametrize("kind", GRIDS)
@pytest.mark.parametrize("radius", [0.4, 0.6])
def test_a_small_antenna_three_times_its_stated_radius(kind, radius):
    antenna = random_dipoles(1, radius, count=4)
    assert codes(analyze(scanned(antenna, kind, radius / 3))) == ["undersampled"]
    assert codes(analyze(scanned(antenna, kind, radius))) == []


@pytest.mark.parametrize("kind", GRIDS)
def test_a_quadrupole_is_not_larger_than_stated(kind):
    pair = Dipoles(np.array([[-0.15, 0, 0], [0.15, 0, 0]]), np.array([[0, 0, 1j], [0, 0, -1j]]))
    assert codes(analyze(scanned(pair, kind, 0.15))) == []


@pytest.mark.parametrize(
    ("kind", "phase"), [("equi-angle", False), ("equi-area", True), ("compact", True)]
)
def test_noise_is_taken_out_of_a_scans_total(kind, phase):
    """Left in, this noise costs 10 log(1 + 2e-3 D) = 3.8 dB."""
    pattern = scanned(DichArray(tilt(40, 10)), kind, 5, phase, snr_db=30)
    result = analyze(pattern)
    error = abs(result.results[0].directivity_dbi - DICH_DBI)
    assert error < min(0.8, result.results[0].directivity_uncertainty_db)
    assert codes(result) == ["noise-floor"]


def test_noise_stays_in_a_file_and_under_a_named_choice():
    scan = scanned(short_dipole(), "equi-angle", 0.1, snr_db=30)
    as_sampled = analyze(scan, AnalysisOptions(peak="sample")).results[0].directivity_dbi
    as_a_file = analyze(replace(scan, conditions=Conditions())).results[0].directivity_dbi
    assert as_a_file == pytest.approx(as_sampled, abs=1e-9)
    # The largest of some eighty noisy samples on the ridge lies well above it.
    assert as_sampled > 10 * np.log10(1.5) + 0.3


@pytest.mark.parametrize("kind", GRIDS)
def test_noise_is_filtered_from_a_scans_peak(kind):
    scans = [scanned(short_dipole(), kind, 0.1, snr_db=30, seed=seed) for seed in range(5)]
    found = [analyze(scan).results[0].directivity_dbi for scan in scans]
    assert np.median(np.abs(found - 10 * np.log10(1.5))) < 0.15


def up_to_150_degrees(antenna, **faults):
    grid = RingGrid(np.radians(np.arange(0, 151, 15.0)), np.full(11, 24), np.zeros(11))
    return analyze(measured(antenna, grid, radius_m=0.3, **faults))


@pytest.mark.parametrize("phase", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_the_rim_of_a_hole_is_not_noise(seed, phase):
    antenna = random_dipoles(seed, 0.3)
    assert codes(up_to_150_degrees(antenna, phase=phase)) == ["band"]
    assert codes(up_to_150_degrees(antenna, phase=phase, snr_db=25)) == ["band", "noise-floor"]


def test_the_advice_for_a_very_coarse_grid_is_a_real_radius():
    pattern = measured(random_dipoles(1, 1), equi_angle(4), radius_m=0.01)
    message = analyze(pattern).warnings[0].message
    assert float(re.search(r'radius = "(.+) cm"', message)[1]) >= 1
