import numpy as np
import pytest
from scipy.optimize import brentq

from chamber.sphere.grids import compact, equi_angle, equi_area
from tests.analysis.parameters import patterns
from tests.analysis.parameters.patterns import X, Y, db, of_power, parameters_of, sampled, turned

# On each pole and just off one, on the 0/360 seam and just off it, and nowhere special.
POINTINGS = [(0, 0, 0), (180, 0, 25), (2, 200, 70), (90, 0, 0), (70, 358, 40), (125, 140, 113)]


def e_plane(theta):
    factor = np.cos(theta) * patterns.line_factor(6, np.sin(theta))
    return np.abs(factor * patterns.reflector_factor(np.cos(theta)) / 1.5) ** 2


def h_plane(theta):
    factor = patterns.line_factor(4, np.sin(theta))
    return np.abs(factor * patterns.reflector_factor(np.cos(theta)) / 1.5) ** 2


def assert_is_the_arrays_plane(beam, power, elements):
    null = np.arcsin(2 / elements)
    assert beam.first_null.width_deg == pytest.approx(2 * np.degrees(null), abs=0.01)
    for width, level in [(beam.half_power, 0.5), (beam.ten_db, 0.1), (beam.twenty_db, 0.01)]:
        edge = brentq(lambda theta, level=level: power(theta) - level, 0, null)
        assert width.width_deg == pytest.approx(2 * np.degrees(edge), abs=0.01)
    side_lobe = power(np.linspace(null, np.pi / 2, 5000)).max()
    assert beam.side_lobe_level_db == pytest.approx(db(side_lobe), abs=0.005)
    assert beam.front_to_back_db == pytest.approx(db(9), abs=0.005)


@pytest.mark.parametrize("pointing", POINTINGS)
def test_an_arrays_figures_are_the_same_wherever_it_points(pointing):
    figures = parameters_of(sampled(turned(patterns.array(), *pointing)))
    assert [beam.cut for beam in figures.beams] == ["E-plane", "H-plane"]
    assert_is_the_arrays_plane(figures.beams[0], e_plane, 6)
    assert_is_the_arrays_plane(figures.beams[1], h_plane, 4)
    assert figures.kind == "pencil"
    assert figures.front_to_back_db == pytest.approx(db(9), abs=0.001)
    assert figures.side_lobe_level_db == figures.beams[1].side_lobe_level_db


@pytest.mark.parametrize("grid", [compact(19), equi_area(1937)], ids=["compact", "equi-area"])
def test_the_grid_does_not_matter(grid):
    figures = parameters_of(sampled(turned(patterns.array(), 70, 358, 40), grid))
    assert_is_the_arrays_plane(figures.beams[0], e_plane, 6)
    assert_is_the_arrays_plane(figures.beams[1], h_plane, 4)


@pytest.mark.parametrize("pointing", [(0, 0, 30), (180, 0, 25), (90, 0, 0), (70, 358, 40)])
def test_without_phase_the_planes_are_still_found(pointing):
    figures = parameters_of(sampled(turned(patterns.array(), *pointing), phase=False))
    assert_is_the_arrays_plane(figures.beams[0], e_plane, 6)
    assert_is_the_arrays_plane(figures.beams[1], h_plane, 4)


def test_lobes_are_listed_in_order_with_their_kinds():
    lobes = parameters_of(sampled(patterns.array())).beams[1].lobes
    assert sorted(lobe.kind for lobe in lobes) == ["back", "main", *["side"] * 4]
    assert [lobe.angle_deg for lobe in lobes] == sorted(lobe.angle_deg for lobe in lobes)
    for lobe in lobes:
        assert lobe.level_db == pytest.approx(db(h_plane(np.radians(lobe.angle_deg))), abs=0.001)


@pytest.mark.parametrize("pointing", [(0, 0), (90, 0), (37, 211)])
@pytest.mark.parametrize(
    ("antenna", "width_deg"), [(patterns.short_dipole(), 90), (patterns.half_wave_dipole, 78.08)]
)
def test_dipoles(antenna, width_deg, pointing):
    figures = parameters_of(sampled(turned(antenna, *pointing), equi_angle(18)))
    across, around = figures.beams
    assert (figures.kind, across.cut, around.cut) == ("omnidirectional", "E-plane", "H-plane")
    assert across.half_power.width_deg == pytest.approx(width_deg, abs=0.005)
    assert across.first_null.width_deg == pytest.approx(180, abs=0.01)
    assert around.half_power is None
    assert around.ripple_db == pytest.approx(0, abs=0.001)
    assert figures.side_lobe_level_db is None
    assert figures.front_to_back_db == pytest.approx(0, abs=0.001)


def test_sine_theta_is_120_degrees_wide():
    figures = parameters_of(of_power(np.sin, equi_angle(90, 8 * 9)))
    assert figures.beams[0].half_power.width_deg == pytest.approx(120, abs=0.05)
    assert figures.beam_solid_angle_sr == pytest.approx(np.pi**2, rel=1e-3)


@pytest.mark.parametrize("n", [1, 2, 10])
def test_cosine_beams(n):
    figures = parameters_of(of_power(lambda theta: np.maximum(np.cos(theta), 0) ** n))
    width_deg = 2 * np.degrees(np.arccos(2 ** (-1 / n)))
    assert [beam.half_power.width_deg for beam in figures.beams] == [
        pytest.approx(width_deg, abs=0.05)
    ] * 2
    assert figures.kind == "pencil"
    assert figures.side_lobe_level_db is None
    assert "more than 100 dB down" in figures.absent["front_to_back_db"]


def test_an_isotropic_pattern_has_no_beamwidth():
    figures = parameters_of(of_power(np.ones_like, equi_angle(12)))
    assert figures.kind == "isotropic"
    assert all("does not fall" in beam.absent["half_power"] for beam in figures.beams)


@pytest.mark.parametrize("pointing", [(0, 0), (50, 300)])
def test_a_tilted_omnidirectional_beam_is_not_its_own_side_lobe(pointing):
    antenna = patterns.collinear(6, tilt_deg=20)
    figures = parameters_of(sampled(turned(antenna, *pointing)))
    across, around = figures.beams
    assert figures.kind == "omnidirectional"
    assert [lobe.kind for lobe in across.lobes].count("main") == 2

    cos = np.linspace(-1, 1, 20001)
    from_the_beam = cos + np.sin(np.radians(20))
    power = (1 - cos**2) * patterns.line_factor(6, from_the_beam) ** 2
    side_lobe = power[np.abs(from_the_beam) > 2 / 6].max() / power.max()
    assert figures.side_lobe_level_db == pytest.approx(db(side_lobe), abs=0.005)
    assert (figures.front_to_back_db, across.front_to_back_db) == pytest.approx((0, 0), abs=0.05)
    assert around.cut == "round the axis"
    assert around.ripple_db == pytest.approx(0, abs=0.05)


def test_a_monopole_on_a_ground_plane():
    def upper_half(theta):
        return np.where(theta < np.pi / 2 + 1e-9, np.sin(theta) ** 2, 0)

    figures = parameters_of(of_power(upper_half, ground_plane=True))
    across, around = figures.beams
    assert figures.kind == "omnidirectional"
    assert across.half_power.width_deg == pytest.approx(45, abs=0.1)
    assert around.ripple_db == pytest.approx(0, abs=0.001)
    assert figures.side_lobe_level_db is None


def test_a_slant_polarised_fan_beam_also_gets_the_planes_of_its_shape():
    figures = parameters_of(sampled(turned(patterns.array(7, 2, X + Y), 90, 10, 20)))
    beams = {beam.cut: beam for beam in figures.beams}
    assert list(beams) == ["E-plane", "H-plane", "narrow plane", "wide plane"]
    assert figures.kind == "fan"
    null_deg = np.degrees(np.arcsin(2 / 7))
    assert beams["narrow plane"].first_null.width_deg == pytest.approx(2 * null_deg, abs=0.05)


def test_noise_makes_no_null_or_lobe_in_the_main_beam():
    pattern = sampled(turned(patterns.array(), 70, 358, 40))
    noise = np.random.default_rng(1).normal(size=(2, *pattern.values.shape))
    pattern.values[:] += 1.5 * 10 ** (-50 / 20) * (noise[0] + 1j * noise[1]) / 2
    beam = parameters_of(pattern).beams[1]
    assert beam.first_null.width_deg == pytest.approx(60, abs=1)
    assert all(abs(lobe.angle_deg) > 30 for lobe in beam.lobes if lobe.kind != "main")
