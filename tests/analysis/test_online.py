import numpy as np
import pytest

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.analysis.online import OnlineEstimate
from tests.sphere.antennas import patch_power, power_pattern, short_dipole
from tests.sphere.trials import GRIDS, grid_for


def coarse_to_fine(count):
    return sorted(range(count), key=lambda k: f"{k:010b}"[::-1])


def estimate_after(pattern, points, **details):
    estimate = OnlineEstimate(pattern.grid, pattern.frequencies_hz, **details)
    for point in points:
        estimate.add(point, pattern.power[:, point])
    return estimate.result()


def ring_by_ring(grid):
    return np.concatenate([np.arange(grid.size)[grid.ring(k)] for k in coarse_to_fine(grid.rings)])


@pytest.mark.parametrize("kind", GRIDS)
def test_the_patch_at_half_the_samples(kind):
    pattern = power_pattern(patch_power, grid_for(kind, 11))
    half = estimate_after(pattern, ring_by_ring(pattern.grid)[: pattern.grid.size // 2])
    final = analyze(pattern).results[0].directivity_dbi
    assert half.results[0].directivity_dbi == pytest.approx(final, abs=0.2)
    assert half.provisional
    assert half.coverage == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize("kind", GRIDS)
def test_it_ends_at_the_analysis_of_the_largest_sample(kind):
    pattern = power_pattern(patch_power, grid_for(kind, 11))
    points = np.random.default_rng(0).permutation(pattern.grid.size)
    last = estimate_after(pattern, [*points, *points[:50]])
    final = analyze(pattern, AnalysisOptions(peak="sample")).results[0]
    assert last.results[0].directivity_dbi == pytest.approx(final.directivity_dbi, abs=1e-9)
    assert (last.samples, last.coverage) == (pattern.grid.size, 1)


@pytest.mark.parametrize("share", [0, 0.01, 0.5])
def test_a_sum_over_half_a_sphere_is_no_estimate(share):
    pattern = power_pattern(patch_power, grid_for("equi-angle", 11))
    found = estimate_after(pattern, range(int(share * pattern.grid.size))).results[0]
    assert found.directivity_dbi is None
    assert found.absent["directivity_dbi"]


def test_great_circles_give_an_estimate_once_they_are_spread_round():
    pattern = power_pattern(short_dipole((1, 1, 0)).power, grid_for("equi-angle", 11))
    circle = np.rint(pattern.grid.point_phi * 23 / np.pi) % 23
    bunched, spread = (
        estimate_after(pattern, np.flatnonzero(np.isin(circle, circles))).results[0]
        for circles in (range(8), range(0, 23, 3))
    )
    assert bunched.directivity_dbi is None
    assert spread.directivity_dbi == pytest.approx(1.761, abs=0.1)


def test_gain_comes_online_too():
    grid = grid_for("equi-area", 10)
    pattern = power_pattern(lambda theta, phi: 1.5 * 0.6 * 0.75 * np.sin(theta) ** 2, grid)
    result = estimate_after(pattern, range(grid.size), scale="realized-gain", reflection=[0.5j])
    assert result.results[0].radiation_efficiency == pytest.approx(0.6)
    assert result.results[0].gain_dbi == pytest.approx(10 * np.log10(0.9), abs=0.03)
