from dataclasses import replace

import numpy as np
import pytest

from chamber.analysis.analyze import analyze
from chamber.analysis.pattern import Conditions, ExtraSamples
from chamber.analysis.peak_search import next_directions
from tests.sphere.antennas import DICH_DBI, DichArray, orientations, random_dipoles, sampled, tilt
from tests.sphere.trials import grid_for, modes_for, searched


def powers_of(antenna, radius=5):
    grid = grid_for("compact", modes_for(radius))
    return sampled(antenna, grid, phase=False, conditions=Conditions(radius_m=radius))


@pytest.mark.parametrize("rotation", [tilt(0), tilt(2, 70), tilt(180), *orientations(9)])
def test_dichs_array_from_power_alone(rotation):
    array = DichArray(rotation)
    pattern = searched(powers_of(array), array)
    result = analyze(pattern)
    assert pattern.grid.size + len(pattern.extra.theta) <= 2800
    assert result.results[0].directivity_dbi == pytest.approx(DICH_DBI, abs=0.01)
    assert result.results[0].peak_method == "search"
    assert result.warnings == []


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_highest_of_many_lobes_is_found(seed):
    antenna = random_dipoles(seed, 2)
    found = analyze(searched(powers_of(antenna, 2), antenna)).results[0]
    assert found.directivity_dbi == pytest.approx(antenna.directivity_dbi, abs=0.02)


def test_without_a_search_the_peak_is_marked_unresolved():
    result = analyze(powers_of(DichArray()))
    assert [warning.code for warning in result.warnings] == ["peak-unresolved"]
    assert result.results[0].directivity_dbi < DICH_DBI - 2
    assert result.results[0].directivity_uncertainty_db > 2


@pytest.mark.parametrize(("kind", "phase"), [("compact", True), ("equi-area", False)])
def test_no_search_where_interpolation_holds(kind, phase):
    assert next_directions(sampled(DichArray(tilt(33, 20)), grid_for(kind, 41), phase), [0]) == []


def test_a_round_that_was_cut_short_goes_on_where_it_stopped():
    array = DichArray(tilt(50, 10))
    pattern = powers_of(array)
    first = next_directions(pattern, [0])
    theta, phi = np.array(first[:4]).T
    pattern = replace(pattern, extra=ExtraSamples(theta, phi, array.power(theta, phi)[None]))
    assert next_directions(pattern, [0]) == first[4:]


def test_directions_out_of_reach_end_the_search():
    class OutOfReach:
        def power(self, theta, phi):
            return np.full(len(theta), np.nan)

    pattern = powers_of(DichArray(tilt(50, 10)))
    after = analyze(searched(pattern, OutOfReach()))
    assert after.results == analyze(pattern).results
