from dataclasses import replace

import numpy as np
import pytest

from chamber.analysis.evaluate import Evaluator
from chamber.sphere.grid import RingGrid
from chamber.sphere.grids import equi_angle, equi_area
from tests.sphere.antennas import power_pattern, random_dipoles, sampled, short_dipole
from tests.sphere.trials import GRIDS, grid_for, modes_for

# Including both poles, and angles beyond them.
THETA = np.r_[0, np.pi, 0.02, np.random.default_rng(0).uniform(-2 * np.pi, 2 * np.pi, 200)]
PHI = np.random.default_rng(1).uniform(-7, 7, len(THETA))


def assert_close(actual, expected, share):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=share * np.abs(expected).max())


@pytest.mark.parametrize("kind", GRIDS)
def test_the_field_of_an_antenna_off_centre(kind):
    antenna = random_dipoles(1, 1).shifted([1, -1.5, 0.5])
    evaluator = Evaluator(sampled(antenna, grid_for(kind, modes_for(1))), 0)
    assert_close(evaluator.values(THETA, PHI), antenna.field(THETA, PHI), 1e-4)
    assert_close(evaluator.power(THETA, PHI), antenna.power(THETA, PHI), 1e-4)
    theta, phi = THETA[:7], PHI[:5]
    assert_close(evaluator.on_grid(theta, phi), antenna.field(theta[:, None], phi), 1e-4)
    assert_close(evaluator.power_on_grid(theta, phi), antenna.power(theta[:, None], phi), 1e-4)


@pytest.mark.parametrize("grid", [equi_angle(36), equi_area(2000)])
def test_two_powers_keep_their_polarisation_round_a_single_pole(grid):
    antenna = short_dipole((1, 0.6, 0))
    evaluator = Evaluator(sampled(antenna, grid, phase=False), 0)
    assert_close(evaluator.power(THETA, PHI), antenna.power(THETA, PHI), 1e-6)
    assert_close(evaluator.values(THETA, PHI), np.abs(antenna.field(THETA, PHI)) ** 2, 0.02)
    assert_close(evaluator.values(0, 0), [1, 0.36], 1e-6)


@pytest.mark.parametrize("phase", [True, False])
@pytest.mark.parametrize(("part", "components"), [(0, "theta"), (1, "phi")])
def test_one_polarisation_turns_round_a_single_pole(part, components, phase):
    antenna, poles = random_dipoles(1, 0.15), np.array([0, np.pi])
    both = sampled(antenna, equi_area(600), phase)
    pattern = replace(both, values=both.values[..., [part]], components=components)
    field = antenna.field(poles[:, None], PHI)[..., [part]]
    assert_close(
        Evaluator(pattern, 0).on_grid(poles, PHI), field if phase else abs(field) ** 2, 2e-3
    )


@pytest.mark.parametrize("kind", GRIDS)
def test_an_edge_does_not_ring(kind):
    pattern = power_pattern(
        lambda theta, phi: 1 + 1.0 * (theta < 1) * (phi < 3), grid_for(kind, 15)
    )
    power = Evaluator(pattern, 0).power(THETA, PHI)
    assert (power.min(), power.max()) == pytest.approx((1, 2), abs=1e-12)


@pytest.mark.parametrize("exponent", [1, 2, 8])
def test_a_dark_half_stays_dark(exponent):
    pattern = power_pattern(
        lambda theta, _: np.maximum(np.cos(theta), 0) ** exponent, equi_angle(36)
    )
    assert Evaluator(pattern, 0).power(np.linspace(1.6, np.pi, 99), 1).max() < 1e-12


def test_cuts_are_interpolated_along_themselves_only():
    antenna = random_dipoles(1, 0.3)
    evaluator = Evaluator(sampled(antenna, equi_angle(180, 4)), 0)
    assert_close(evaluator.values(THETA, np.pi / 2), antenna.field(THETA, np.pi / 2), 1e-3)
    assert np.isnan(evaluator.power(1, 0.3))


def test_nothing_is_made_up_outside_a_sector():
    grid, antenna = equi_angle(90), random_dipoles(1, 0.3)
    pattern = sampled(antenna, grid)
    inside = (grid.point_phi < 2) & (abs(grid.point_theta - 1.5) < 0.5)
    evaluator = Evaluator(
        replace(pattern, values=np.where(inside[:, None], pattern.values, np.nan)), 0
    )
    assert_close(evaluator.values(1.31, 1.01), antenna.field(1.31, 1.01), 1e-3)
    assert np.isnan(evaluator.power([1.3, 0.5, 2.5], [3, 1, 1])).all()


def test_nothing_radiates_under_a_ground_plane():
    grid = RingGrid(np.radians(np.arange(0, 91, 5)), np.full(19, 72), np.zeros(19))
    evaluator = Evaluator(sampled(short_dipole(), grid, ground_plane=True), 0)
    assert evaluator.power([1.5, 1.6, -2], 1) == pytest.approx([np.sin(1.5) ** 2, 0, 0])
    assert evaluator.values([1.5, 2], 1) == pytest.approx(np.array([[-np.sin(1.5), 0], [0, 0]]))
