from typing import get_args

import numpy as np
import pytest
from scipy.integrate import lebedev_rule, quad
from scipy.special import sici

from chamber.errors import InputError
from chamber_simulators.antennas.antenna import Antenna
from chamber_simulators.antennas.catalogue import BUILT_IN
from chamber_simulators.antennas.dipoles import Dipoles
from chamber_simulators.settings import AntennaName, SimulatorSettings
from tests.simulators.sim import unit_vectors, write_dipoles

C = 299_792_458.0
F = 10e9
K = np.array([2 * np.pi])
CIN_2PI = np.euler_gamma + np.log(2 * np.pi) - sici(2 * np.pi)[1]


def antenna(name="beam", **settings):
    return Antenna(SimulatorSettings(antenna=name, **settings))


def field(antenna, theta_deg, phi_deg, frequency_hz=F):
    """E-theta and E-phi."""
    direction, *basis = unit_vectors(theta_deg, phi_deg)
    return basis @ antenna.pattern(np.array([frequency_hz]))(direction)[0]


def gain(antenna, theta_deg, phi_deg, frequency_hz=F):
    return np.sum(abs(field(antenna, theta_deg, phi_deg, frequency_hz)) ** 2)


def random_dipoles(seed, count=6):
    random = np.random.default_rng(seed)
    return random.uniform(-0.6, 0.6, (count, 3)), random.normal(size=(count, 6)).view(complex)


def test_every_name_in_the_settings_is_an_antenna():
    assert set(get_args(AntennaName)) == {*BUILT_IN, "dipoles"}


@pytest.mark.parametrize(
    ("name", "expected", "within"),
    [
        ("short-dipole", 1.5, 1e-9),
        ("half-wave-dipole", 4 / CIN_2PI, 1e-9),
        ("beam", 9, 1e-8),
        ("circular", 3, 1e-9),
        ("patch", 5.791, 5e-4),
        ("dich-array", 696.18247, 5e-6),
    ],
)
def test_true_directivity_is_the_known_one(name, expected, within):
    assert antenna(name).directivity(F) == pytest.approx(expected, abs=within)


def test_the_horn_has_a_te10_apertures_efficiency():
    # 8/π² holds for a large aperture. This one is 2.4 by 3.2 wavelengths.
    ideal = 4 * np.pi * 2.4 * 3.2 * 8 / np.pi**2
    assert 10 * np.log10(antenna("horn").directivity(F) / ideal) == pytest.approx(0, abs=0.2)


def test_a_design_frequency_fixes_the_size():
    dipole = antenna("half-wave-dipole", design_frequency=F)
    assert dipole.directivity(F / 1000) == pytest.approx(1.5, abs=1e-5)
    full_wave, _ = quad(lambda x: (np.cos(np.pi * x) + 1) ** 2 / (1 - x**2), -1, 1)
    assert dipole.directivity(2 * F) == pytest.approx(8 / full_wave, rel=1e-8)
    assert antenna("half-wave-dipole").directivity(2 * F) == pytest.approx(4 / CIN_2PI)


@pytest.mark.parametrize(
    ("name", "beamwidth_deg"), [("short-dipole", 90), ("half-wave-dipole", 78.08)]
)
def test_dipoles_have_the_textbook_beamwidth(name, beamwidth_deg):
    dipole = antenna(name)
    ratio = gain(dipole, 90 - beamwidth_deg / 2, 33) / gain(dipole, 90, 200)
    assert ratio == pytest.approx(0.5, abs=1e-4)


def test_the_patch_follows_the_two_slot_formula_in_front_of_its_ground_plane():
    patch, (theta, phi), k = antenna("patch"), np.radians([60, 35]), 2 * np.pi * F / C
    x = k * 10.11e-3 * np.cos(theta) / 2
    slots = np.sin(theta) * np.sin(x) / x * np.cos(k * 11.73e-3 * np.sin(theta) * np.sin(phi) / 2)
    assert gain(patch, 60, 35) / gain(patch, 90, 0) == pytest.approx(slots**2)
    assert gain(patch, 60, 91) == 0


def test_the_circular_antenna_is_right_handed():
    e_theta, e_phi = field(antenna("circular"), 0, 70)
    assert e_phi / e_theta == pytest.approx(-1j)


def test_the_multi_beam_array_has_beams_where_it_is_steered():
    array = antenna("multi-beam")
    first, second, third = gain(array, 25, 40), gain(array, 40, 200), gain(array, 35, 300)
    assert array.directivity(F) >= first > max(second, third)
    assert min(second, third) > 5 * gain(array, 35, 120)


@pytest.mark.parametrize("name", sorted(set(BUILT_IN) - {"patch"}))
def test_total_power_agrees_with_lebedevs_rule_and_the_field_is_transverse(name):
    model = BUILT_IN[name]()
    points, weights = lebedev_rule(101)
    fields = model.field(points.T, K)[:, 0]
    assert weights @ (abs(fields) ** 2).sum(axis=1) == pytest.approx(model.total_power(K)[0], 1e-9)
    assert abs((fields * points.T).sum(axis=1)).max() < 1e-12 * abs(fields).max()


@pytest.mark.parametrize("seed", range(4))
def test_random_dipoles_have_the_power_and_peak_of_a_dense_sampling(seed, tmp_path):
    positions, moments = random_dipoles(seed)
    points, weights = lebedev_rule(131)
    intensity = (abs(Dipoles(positions, moments).field(points.T, K)) ** 2).sum(axis=(1, 2))
    assert Dipoles(positions, moments).total_power(K)[0] == pytest.approx(weights @ intensity)

    from_file = antenna("dipoles", file=write_dipoles(tmp_path / "a.csv", positions, moments))
    sampled = 4 * np.pi * intensity.max() / (weights @ intensity)
    assert sampled <= from_file.directivity(C) < 1.02 * sampled


def test_the_true_peak_is_found_between_any_grids_points(tmp_path):
    # In phase towards one direction, with moments across it, twelve dipoles give |E|² = 144.
    positions, _ = random_dipoles(9, count=12)
    direction, across, _ = unit_vectors(3.3, 211)
    moments = np.outer(np.exp(-2j * np.pi * 3 * positions @ direction), across)
    steered = antenna("dipoles", file=write_dipoles(tmp_path / "a.csv", 3 * positions, moments))
    power = Dipoles(3 * positions, moments).total_power(K)[0]
    assert steered.directivity(C) == pytest.approx(4 * np.pi * 144 / power, rel=1e-8)


def test_turning_points_the_z_axis_and_spin_turns_the_polarisation():
    turn = {"theta": 50, "phi": 120}
    assert field(antenna(turn=turn), 50, 120) == pytest.approx([3, 0])
    assert field(antenna(turn={**turn, "spin": 90}), 50, 120) == pytest.approx([0, 3])


def test_a_shift_towards_the_probe_advances_the_phase():
    assert field(antenna(shift=(0, 0, C / F / 4)), 0, 0) == pytest.approx([3j, 0])
    assert field(antenna(shift=(C / F / 4, 0, 0)), 0, 0) == pytest.approx([3, 0])


def test_loss_and_mismatch_lower_the_gain_and_not_the_directivity():
    lossy = antenna(efficiency=0.6, reflection=0.5)
    assert gain(lossy, 0, 0) == pytest.approx(9 * 0.6 * 0.75)
    assert lossy.directivity(F) == pytest.approx(9)


def test_a_resonance_is_a_series_circuit():
    # Where Q times the detuning is 2, the reactance is twice the resistance: half is reflected.
    resonant = antenna(resonance=F, quality_factor=2 / (1.25 - 0.8))
    assert resonant.reflection(np.array([0.8, 1, 1.25]) * F) == pytest.approx(
        [0.5 - 0.5j, 0, 0.5 + 0.5j]
    )


def test_the_gain_that_sets_the_noise_follows_the_true_one_across_a_band():
    horn = antenna("horn", design_frequency=F, efficiency=0.5)
    frequencies = np.linspace(8e9, 12e9, 41)
    found = horn.peak_gain(frequencies)[[0, 17, 40]]
    assert found == pytest.approx([gain(horn, 0, 0, f) for f in frequencies[[0, 17, 40]]], 0.01)


def test_an_antenna_too_many_wavelengths_across_is_refused():
    with pytest.raises(InputError, match="The limit is 100"):
        antenna("horn", design_frequency="1 MHz").pattern(np.array([F]))


def test_dipoles_that_cancel_are_refused(tmp_path):
    path = write_dipoles(tmp_path / "a.csv", np.zeros((2, 3)), [[0, 0, 1], [0, 0, -1]])
    with pytest.raises(InputError, match="radiates nothing"):
        antenna("dipoles", file=path).directivity(F)
