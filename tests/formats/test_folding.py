import numpy as np
import pytest

from chamber.errors import InputError
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.folding.signs import Signs, with_standard_signs
from chamber.sphere.grids import compact, equi_area
from tests.formats.antenna import (
    ANTENNA,
    analysed,
    assert_fields,
    assert_power,
    codes,
    directions,
    field,
    gain,
    gain_csv,
    mesh,
    read,
    rows,
)


def folded(theta, phi, values=None):
    values = field(theta, phi) if values is None else values
    return fold(Samples.of(theta, phi, values), [2e9], "theta-phi", "gain")


def assert_directivity(pattern, within):
    result = analysed(pattern)
    assert result.extent == "sphere"
    assert result.results[0].directivity_dbi == pytest.approx(ANTENNA.directivity_dbi, abs=within)


@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        (range(0, 181, 10), range(0, 361, 10)),
        (range(0, 181, 10), range(-180, 181, 10)),
        (range(-180, 181, 10), range(0, 180, 10)),
        (range(-180, 180, 10), range(-90, 91, 10)),
        (range(0, 360, 10), range(0, 181, 10)),
        (range(-180, 181, 10), range(0, 361, 10)),
        (range(180, -1, -10), range(720, 360, -10)),
    ],
)
def test_every_convention_in_any_order_gives_one_grid(theta, phi):
    theta, phi = mesh(theta, phi)
    order = np.random.default_rng(1).permutation(len(theta))
    pattern = folded(theta[order], phi[order])
    assert pattern.grid.counts.tolist() == [36] * 19
    assert not pattern.grid.offsets.any()
    assert not pattern.warnings
    assert_fields(pattern, within=1e-12)


@pytest.mark.parametrize(("behind", "pole"), [(1, 1), (-1, -1), (-1, 1)])
@pytest.mark.parametrize("theta_hat", [1, -1])
def test_a_ranges_signs_are_found_from_its_readings(behind, pole, theta_hat):
    theta, phi = mesh(range(-180, 181, 10), range(0, 180, 10))
    signs = np.select([theta < 0, theta == 0], [behind, pole], 1)[:, None] * [theta_hat, 1]
    samples = with_standard_signs(Samples.of(theta, phi, field(theta, phi) * signs), Signs())
    np.testing.assert_array_equal(samples.values, field(theta, phi))


def test_a_null_on_the_axis_is_not_taken_for_a_jump():
    theta, phi = mesh(range(-180, 181, 10), range(0, 180, 10))
    dipole = np.column_stack([np.sin(np.radians(theta)), 0 * phi]).astype(complex)
    np.testing.assert_array_equal(
        with_standard_signs(Samples.of(theta, phi, dipole), Signs()).values, dipole
    )


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_rounded_angles_regain_their_steps(decimals):
    theta, phi = mesh(np.linspace(0, 180, 15), np.arange(28) * 360 / 28)
    assert_fields(
        folded(theta.round(decimals), phi.round(decimals), field(theta, phi)), within=1e-12
    )


@pytest.mark.parametrize("decimals", [2, 4])
def test_rounded_radians_regain_their_steps(decimals):
    theta, phi = mesh()
    rounded = (np.degrees(np.radians(angle).round(decimals)) for angle in (theta, phi))
    assert_fields(folded(*rounded, field(theta, phi)), within=1e-12)


@pytest.mark.parametrize("jitter", [0.01, 0.1, 0.4])
def test_jitter_is_removed_and_reported(jitter):
    theta, phi = mesh(range(0, 181, 5), range(0, 360, 5))
    noise = np.random.default_rng(2).uniform(-jitter, jitter, (2, len(theta)))
    pattern = folded(theta + noise[0], phi + noise[1], field(theta, phi))
    assert pattern.grid.counts.tolist() == [72] * 37
    assert_fields(pattern, within=1e-12)
    assert pattern.conditions.position_error_deg == pytest.approx(jitter / 2**0.5, rel=0.05)


@pytest.mark.parametrize("grid", [equi_area(100), equi_area(1001), compact(12)], ids=repr)
@pytest.mark.parametrize("decimals", [2, 10])
def test_other_ring_grids_are_found(grid, decimals):
    theta, phi = np.degrees([grid.point_theta, grid.point_phi])
    pattern = folded(theta.round(decimals), phi.round(decimals), field(theta, phi))
    assert pattern.grid.counts.tolist() == grid.counts.tolist()
    assert_fields(pattern, within=10.0**-decimals)


def test_rings_thinned_towards_the_poles():
    rings = [(t, 1 + int(23 * np.sin(np.radians(t)))) for t in range(0, 181, 15)]
    theta, phi = np.array([(t, 360 * k / n) for t, n in rings for k in range(n)]).T
    pattern = folded(theta, phi.round(1), field(theta, phi))
    assert pattern.grid.counts.tolist() == [n for _, n in rings]
    assert_fields(pattern)


def test_fine_rings_round_a_beam_are_not_jitter():
    thetas = [0, 0.25, 0.5, 0.75, 1, *range(5, 181, 5)]
    assert np.degrees(folded(*mesh(thetas)).grid.theta) == pytest.approx(thetas)


@pytest.mark.parametrize("swept", ["phi", "theta"])
def test_readings_from_a_moving_turntable(swept):
    random = np.random.default_rng(3)
    steps = range(0, 181, 10) if swept == "phi" else range(0, 180, 10)
    sweeps = [np.cumsum(random.uniform(0, 2.4, 400)).round(1) - 0.5 for _ in steps]
    moving = np.concatenate([sweep[sweep < 360.5] for sweep in sweeps])
    stepped = np.concatenate(
        [np.full((s < 360.5).sum(), float(at)) for at, s in zip(steps, sweeps, strict=True)]
    )
    theta, phi = (stepped, moving) if swept == "phi" else (moving, stepped)
    pattern = folded(theta, phi)
    assert "resampled" in codes(pattern)
    assert_fields(pattern, within=0.01)
    assert_directivity(pattern, 0.005)


def test_a_step_that_does_not_divide_the_circle():
    pattern = folded(*mesh(range(0, 181, 10), range(0, 360, 7)))
    assert_fields(pattern, within=0.01)
    assert_directivity(pattern, 0.005)


def test_scattered_directions():
    k = np.arange(1500) + 0.5
    pattern = folded(np.degrees(np.arccos(1 - k / 750)), k * 137.50776405 % 360)
    assert (pattern.components, "resampled" in codes(pattern)) == ("total", True)
    assert_directivity(pattern, 0.01)


def test_a_few_missing_points_are_filled_in():
    theta, phi = mesh(range(0, 181, 10), range(0, 360, 10))
    kept = np.random.default_rng(4).random(len(theta)) > 0.03
    pattern = folded(theta[kept], phi[kept])
    assert "filled-in" in codes(pattern)
    assert_fields(pattern, within=0.06)
    assert_directivity(pattern, 0.005)


def test_a_repeat_whose_phase_has_drifted_keeps_its_power():
    theta, phi = mesh(phi=range(0, 361, 15))
    assert_power(folded(theta, phi, field(theta, phi) * np.where(phi == 360, 1j, 1)[:, None]))


def test_repeats_that_disagree_are_reported():
    theta, phi = np.tile(mesh(), 2)
    assert "repeats-differ" in codes(
        folded(theta, phi, field(theta, phi) * np.repeat([1, 2], 312)[:, None])
    )


@pytest.mark.parametrize(
    ("theta", "phi", "extent"),
    [
        (range(0, 91, 5), range(0, 360, 10), "half-space"),
        (range(30, 151, 5), range(0, 360, 10), "band"),
        (range(0, 181, 5), range(-60, 61, 5), "sector"),
        (range(-180, 181, 5), [0, 90], "cuts"),
        (range(-180, 181, 5), [20], "cuts"),
        (range(0, 181, 5), [0, 45, 90], "cuts"),
        (range(0, 181, 5), [0, 30, 90], "cuts"),
        ([90], range(0, 360, 5), "cuts"),
    ],
)
def test_part_of_a_sphere_is_reported_as_such_and_nothing_is_invented(theta, phi, extent):
    theta, phi = mesh(theta, phi)
    pattern = folded(theta, phi)
    assert analysed(pattern).extent == extent
    measured = ~np.isnan(pattern.power[0])
    np.testing.assert_allclose(
        pattern.values[0, measured], field(*directions(pattern))[measured], atol=1e-12
    )
    off_pole = np.sin(pattern.grid.point_theta) > 1e-9
    assert (measured & off_pole).sum() == (theta % 180 != 0).sum()


def test_three_principal_cuts():
    theta, phi = np.concatenate(
        [mesh(range(-180, 180, 2), [0, 90]), mesh([90], range(0, 360, 2))], 1
    )
    pattern = folded(theta, phi)
    assert (analysed(pattern).extent, pattern.warnings) == ("cuts", ())
    assert np.nanmax(pattern.power) == pytest.approx(gain(theta, phi).max())


def test_ground_plane_option():
    theta, phi = mesh(range(0, 91, 5))
    text = "theta,phi,power\n" + "".join(
        f"{t},{p},{np.sin(np.radians(t)) ** 2}\n" for t, p in zip(theta, phi, strict=True)
    )
    result = analysed(read(text, ground_plane=True))
    assert result.extent == "half-space"
    assert result.results[0].directivity_dbi == pytest.approx(10 * np.log10(3), abs=1e-6)
    assert "below-ground" in codes(read(gain_csv(), ground_plane=True))


@pytest.mark.parametrize(
    ("theta", "level", "cause"),
    [
        (1e9, 1, "cannot be an angle"),
        (np.nan, 1, "cannot be an angle"),
        (5, 0, "zero"),
        (5, 1e200, "too large"),
    ],
)
def test_impossible_samples(theta, level, cause):
    with pytest.raises(InputError, match=cause):
        fold(
            Samples.of(np.full(4, theta), np.arange(4) * 90.0, np.full(4, float(level))),
            [1e9],
            "total",
        )


def test_rings_that_are_offset_or_cuts_that_are_close_stay_where_they_are():
    assert np.degrees(folded(*mesh(range(1, 180, 10))).grid.theta[0]) == pytest.approx(1)
    close = folded(*mesh(range(10, 171, 10), [0, 1, 90]))
    assert (~np.isnan(close.power)).sum() == 17 * 3


@pytest.mark.parametrize("seed", range(3))
def test_the_default_peak_does_not_ring_on_a_rough_table(seed):
    theta, phi = mesh(range(0, 181, 5), range(0, 360, 5))
    noise = np.random.default_rng(seed).normal(0, 1, len(theta))
    flat_top = np.where(np.abs(theta - 60) + np.abs(phi - 100) < 30, 0, -30)
    pattern = read(f"theta,phi,power_db\n{rows(theta, phi, flat_top + seed * noise)}")
    default, sampled = (analysed(pattern, p).results[0].directivity_dbi for p in ("auto", "sample"))
    assert default == pytest.approx(sampled, abs=1e-6)
