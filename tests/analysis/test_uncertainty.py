import re
from dataclasses import replace

import numpy as np
import pytest

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.analysis.pattern import Conditions
from chamber.scan.drift import chained_repeats
from tests.sphere.antennas import (
    DICH_DBI,
    DichArray,
    orientations,
    patch_power,
    power_pattern,
    random_dipoles,
    sampled,
    short_dipole,
    tilt,
)
from tests.sphere.trials import GRIDS, grid_for, measured, modes_for, searched, trial

RESOLVING = [(kind, phase) for kind in GRIDS for phase in (True, False)][:-1]


def warnings_of(pattern):
    return {warning.code: warning.message for warning in analyze(pattern).warnings}


def test_the_true_error_is_within_the_uncertainty():
    trials = [trial(seed) for seed in range(240)]
    results = [analyze(each.pattern).results[0] for each in trials]
    truths = np.array([each.antenna.directivity_dbi for each in trials])
    errors = np.abs([result.directivity_dbi for result in results] - truths)
    stated = np.array([result.directivity_uncertainty_db for result in results])
    faults = np.array([each.fault for each in trials])
    for fault in set(faults):
        assert np.mean((errors <= stated)[faults == fault]) >= 0.93
    assert np.median(stated[faults == "none"]) < 0.02
    # Nor is it so wide as to say nothing.
    assert np.median((errors / stated)[faults == "noise"]) > 0.15


@pytest.mark.parametrize(("kind", "phase"), RESOLVING)
@pytest.mark.parametrize(
    ("antenna", "radius"),
    [
        (DichArray(), 5),
        (DichArray(*orientations(1)), 5),
        (random_dipoles(1, 1.5), 1.5),
        (random_dipoles(2, 3), 3),
    ],
)
def test_an_antenna_three_times_its_stated_radius(antenna, radius, kind, phase):
    def scanned_as(stated):
        grid = grid_for(kind, modes_for(stated))
        return sampled(antenna, grid, phase, conditions=Conditions(radius_m=stated))

    assert warnings_of(scanned_as(radius)) == {}
    message = warnings_of(scanned_as(radius / 3))["undersampled"]
    advised = float(re.search(r'radius = "([\d.]+) cm"', message)[1]) / 100
    assert 0.95 * radius < advised < 3 * radius


@pytest.mark.parametrize("rotation", [tilt(0), *orientations(2)])
def test_too_much_directivity_for_the_radius_shows_from_power_on_a_compact_grid(rotation):
    grid, stated = grid_for("compact", modes_for(5 / 3)), Conditions(radius_m=5 / 3)
    array = DichArray(rotation)
    pattern = searched(sampled(array, grid, False, conditions=stated), array)
    assert "undersampled" in warnings_of(pattern)


@pytest.mark.parametrize("kind", GRIDS)
def test_the_edge_of_a_ground_plane_is_not_undersampling(kind):
    pattern = power_pattern(patch_power, grid_for(kind, 11), conditions=Conditions(radius_m=0.26))
    result = analyze(pattern)
    assert result.warnings == []
    error = result.results[0].directivity_dbi - 10 * np.log10(5.791)
    assert abs(error) < result.results[0].directivity_uncertainty_db < 0.2


@pytest.mark.parametrize(("kind", "phase"), RESOLVING)
def test_noise_is_told_from_undersampling(kind, phase):
    grid, antenna = grid_for(kind, modes_for(0.5)), random_dipoles(4, 0.5)
    loud, quiet = (measured(antenna, grid, phase=phase, snr_db=db, radius_m=0.5) for db in (24, 50))
    warnings = warnings_of(loud)
    assert list(warnings) == ["noise-floor"]
    # Two polarisations hold 3 dB more noise than one.
    assert float(re.search(r"only (\d+) dB", warnings["noise-floor"])[1]) == pytest.approx(
        21, abs=2
    )
    assert warnings_of(quiet) == {}


@pytest.mark.parametrize("snr_db", [30, 50])
def test_noise_spread_over_the_sphere_lowers_a_high_directivity(snr_db):
    result = analyze(measured(DichArray(tilt(40)), grid_for("equi-area", 41), snr_db=snr_db))
    found = result.results[0]
    assert 1 < found.directivity_budget.noise_db / (DICH_DBI - found.directivity_dbi) < 4
    assert [warning.code for warning in result.warnings] == ["noise-floor"]


def with_repeats(factors, snr_db=None):
    noise = 0 if snr_db is None else 10 ** (-snr_db / 20) / np.sqrt(2)
    repeats = np.outer(factors, [1, 0]).astype(complex)
    repeats += np.random.default_rng(0).normal(0, noise, (len(factors), 4)).view(complex)
    grid = grid_for("equi-angle", 10)
    return measured(short_dipole(), grid, snr_db=snr_db, repeats=repeats[None])


def test_drift_in_level_is_budgeted_and_warned_of():
    result = analyze(with_repeats(10 ** (np.linspace(0, 0.3, 10) / 20)))
    assert result.results[0].directivity_budget.drift_db == pytest.approx(0.3, abs=0.01)
    assert [warning.code for warning in result.warnings] == ["drift"]


def test_drift_in_phase_is_warned_of():
    assert "20°" in warnings_of(with_repeats(np.exp(1j * np.radians([0, 10, 20]))))["drift"]


def test_noise_is_not_taken_for_drift():
    assert "drift" not in warnings_of(with_repeats(np.ones(30), snr_db=35))


def with_two_references(weak, strong):
    """Each is one direction's readings: the first on the grid, and then its repeats."""
    steps = np.repeat([0, 1], [len(weak) - 1, len(strong) - 1])
    originals, repeats = np.array([weak[0], strong[0]])[steps], np.r_[weak[1:], strong[1:]]
    chained = chained_repeats(steps, originals[:, None, None] + 0j, repeats[:, None, None] + 0j)
    return measured(short_dipole(), grid_for("equi-angle", 10), snr_db=50, repeats=chained)


def test_the_noise_of_a_weak_early_reference_is_not_taken_for_drift():
    # Two deviations of the noise are 0.4 dB of the weak one.
    assert "drift" not in warnings_of(with_two_references([0.1, 0.1045], [1, 1.002, 0.999]))


def test_the_drifts_of_successive_references_add_up():
    weak, strong = 0.4 * 10 ** (np.array([0, 1]) / 20), 10 ** (np.array([0, 0.5, 1]) / 20)
    found = analyze(with_two_references(weak, strong)).results[0]
    assert found.directivity_budget.drift_db == pytest.approx(2, abs=0.2)


def test_errors_in_position_are_budgeted():
    grid = grid_for("equi-area", 41)
    found = analyze(measured(DichArray(tilt(40)), grid, position_deg=0.1)).results[0]
    assert abs(found.directivity_dbi - DICH_DBI) < found.directivity_budget.position_db < 0.2


def test_the_reference_enters_gain_but_not_directivity():
    pattern = measured(short_dipole(), grid_for("equi-area", 10), scale_uncertainty_db=[0.4])
    found = analyze(replace(pattern, scale="realized-gain")).results[0]
    assert found.gain_uncertainty_db == pytest.approx(0.4, abs=1e-3)
    assert found.directivity_uncertainty_db < 1e-3


def test_a_named_rules_own_error_is_in_the_uncertainty():
    pattern = sampled(DichArray(), grid_for("equi-angle", 41))
    found = analyze(pattern, AnalysisOptions(rule="riemann")).results[0]
    assert found.directivity_dbi - DICH_DBI == pytest.approx(-10 * np.log10(1 - 4.27e-2), abs=1e-3)
    assert found.directivity_uncertainty_db >= found.directivity_dbi - DICH_DBI
