from functools import partial

import numpy as np
import pytest

from chamber.errors import InputError
from chamber.sphere.grids import compact, equi_angle, equi_area
from chamber.sphere.quadrature import band_weights, exact_weights, point_weights, ring_weights
from tests.sphere.antennas import DichArray, Dipoles, orientations, patch_power, random_dipoles

# N, then the relative error in total power by fepf, simpson and riemann.
DICH_TABLE = [
    (17, -1.47e-2, -1.25e-1, -2.87e-1),
    (18, -7.88e-3, -7.28e-2, -2.49e-1),
    (31, -1.88e-7, 2.53e-2, -7.58e-2),
    (39, -1.9e-12, 7.30e-3, -4.73e-2),
    (41, -5e-14, 5.76e-3, -4.27e-2),
    (63, 4e-16, 8.79e-4, -1.80e-2),
]


@pytest.fixture(scope="module")
def dich_mean():
    rows = np.arange(-7, 8) / 2
    positions = np.array([(x, y, z) for z in (0, -0.25) for x in rows for y in rows])
    return Dipoles(positions, np.outer(np.repeat([1, 1j], 225), [1, 0, 0])).mean_power


def mean_power(power, grid, rule="auto"):
    return point_weights(grid, rule) @ power(grid.point_theta, grid.point_phi) / (4 * np.pi)


def test_the_closed_form_gives_dichs_directivity(dich_mean):
    assert 450**2 / dich_mean == pytest.approx(696.18247, abs=1e-5)


@pytest.mark.parametrize("row", DICH_TABLE, ids=lambda row: f"N={row[0]}")
def test_dichs_table(row, dich_mean):
    modes, *errors = row
    for rule, expected in zip(("fepf", "simpson", "riemann"), errors, strict=True):
        grid = equi_angle(2 * modes + 1 + (rule == "simpson"), 4 * modes + 2)
        error = mean_power(DichArray().power, grid, rule) / dich_mean - 1
        # To the last digit given.
        assert error == pytest.approx(expected, rel=4e-3, abs=5e-14)


def test_four_half_planes_are_74_per_cent_high(dich_mean):
    error = mean_power(DichArray().power, equi_angle(101, 4), "fepf") / dich_mean - 1
    assert error == pytest.approx(0.743, abs=5e-4)


def test_ring_weights_beat_equal_weights_on_leopardis_grid(dich_mean):
    grid = equi_area(8772)
    arrays = [DichArray(), *map(DichArray, orientations(7))]
    errors = {
        rule: max(abs(mean_power(array.power, grid, rule) / dich_mean - 1) for array in arrays)
        for rule in ("auto", "equal-area")
    }
    assert errors["auto"] < 1e-6
    assert errors["equal-area"] == pytest.approx(2e-2, abs=5e-3)


@pytest.mark.parametrize(
    ("grid", "rule", "lowest", "highest"),
    [(equi_angle(8), "riemann", 5.52, 6.08), (equi_area(100), "equal-area", 5.76, 5.87)],
)
def test_the_patch_turned_about_z(grid, rule, lowest, highest):
    # The equi-angle extremes come when samples lie in the ground plane, and count or do not.
    directivities = [
        1 / mean_power(partial(patch_power, turn=turn, on_the_plane=counted), grid, rule)
        for turn in np.radians(np.arange(360))
        for counted in (True, False)
    ]
    assert min(directivities) == pytest.approx(lowest, abs=0.005)
    assert max(directivities) == pytest.approx(highest, abs=0.005)


def test_the_patchs_directivity():
    assert 1 / mean_power(patch_power, equi_angle(60, 1002)) == pytest.approx(5.791, abs=5e-4)


def test_fepf_is_clenshaw_curtis_at_15_degrees():
    assert ring_weights(equi_angle(12), "fepf")[:3] == pytest.approx(
        [0.00699, 0.06606, 0.13154], abs=5e-6
    )


def test_weights_on_gauss_rings_are_gausss():
    assert ring_weights(compact(20)) == pytest.approx(np.polynomial.legendre.leggauss(21)[1])


@pytest.mark.parametrize("radius", [0.25, 2, 8])
def test_the_compact_grid_gives_the_total_power(radius):
    antenna = random_dipoles(3, radius)
    grid = compact(int(2 * np.pi * radius) + 10)
    assert mean_power(antenna.power, grid) == pytest.approx(antenna.mean_power, rel=1e-5)


def test_badly_spaced_rings_have_no_exact_weights():
    theta = np.radians([0, 1, 2, 3, 4, 5, 10, 20, 40, 60, 90, 120, 150, 180])
    assert exact_weights(theta) is None
    assert band_weights(theta).sum() == pytest.approx(2)


@pytest.mark.parametrize(
    ("grid", "rule", "cause"),
    [
        (equi_area(100), "fepf", "even steps of theta"),
        (compact(12), "riemann", "even steps of theta"),
        (equi_angle(9), "simpson", "even number of steps"),
        (equi_angle(12), "equal-area", "same area"),
        (compact(20), "equal-area", "same area"),
    ],
)
def test_a_rule_that_does_not_fit_the_grid_is_refused(grid, rule, cause):
    with pytest.raises(InputError, match=cause):
        ring_weights(grid, rule)
