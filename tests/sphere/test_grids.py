import json

import numpy as np
import pytest

from chamber.sphere import criterion
from chamber.sphere.grids import compact, equi_angle, equi_area, is_compact, zone_edges
from tests.needs import shared_file
from tests.sphere.antennas import FREQUENCY_HZ


@pytest.fixture(scope="module")
def pyeqsp():
    path = shared_file("patterns/eq_partition/pyeqsp_reference.json")
    return json.loads(path.read_text(encoding="utf-8"))


def test_the_criterion_for_dichs_array():
    assert criterion.mode_limit(5, FREQUENCY_HZ) == 41
    intervals = criterion.equi_angle_intervals(41)
    assert equi_angle(intervals, single_poles=False).size == 13_944
    assert equi_angle(intervals).size == 13_614
    assert equi_area(criterion.equi_area_regions(41)).size == 8_772
    assert compact(41).size == 2_548


@pytest.mark.parametrize("modes", [10, 41, 300])
def test_sizes_and_radii_without_building(modes):
    assert criterion.compact_size_estimate(modes) == pytest.approx(compact(modes).size, rel=0.03)
    assert criterion.mode_limit(criterion.radius_for(modes, 2.4e9), 2.4e9) == modes


def test_leopardis_zones_and_centres(pyeqsp):
    compared = 0
    for case in pyeqsp["cases"]:
        grid = equi_area(case["N"])
        if (
            case["N"] % 2
            and grid.counts.tolist() == case["regions_per_zone"][::-1] != case["regions_per_zone"]
        ):
            continue  # A tie at the equator, which pyeqsp leaves to rounding error.
        assert grid.counts.tolist() == case["regions_per_zone"]
        assert zone_edges(grid.counts)[1:] == pytest.approx(case["cap_colatitudes"])
        assert grid.point_theta == pytest.approx(case["theta"])
        assert np.exp(1j * grid.point_phi) == pytest.approx(np.exp(1j * np.array(case["phi"])))
        compared += 1
    assert compared >= 0.75 * len(pyeqsp["cases"])


def test_leopardis_counts(pyeqsp):
    for regions, counts in pyeqsp["regions_per_zone_by_N"].items():
        assert equi_area(int(regions)).counts.tolist() in (counts, counts[::-1])


def test_only_the_compact_grid_is_taken_for_it():
    grids = compact(4), compact(41), equi_angle(41), equi_area(500)
    assert [is_compact(grid) for grid in grids] == [True, True, False, False]
