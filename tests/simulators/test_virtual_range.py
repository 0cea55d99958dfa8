from types import SimpleNamespace

import numpy as np
import pytest

from chamber.drivers import Arrangement, InstantClock
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import VirtualRange
from tests.simulators.sim import unit_vectors, write_dipoles

# A wavelength of 1 m, so that a range of whole metres adds no phase.
F = np.array([299_792_458.0])
POSITIONS = np.array([[0.1, -0.2, 0.3], [-0.3, 0.1, 0]])
MOMENTS = np.array([[1, 0.5j, 0], [0.2, -1, 0.7j]])


def make(mount="roll-over-azimuth", bench=None, **settings):
    settings = SimulatorSettings(**{"instant_mount": True, **settings})
    return VirtualRange(settings, InstantClock(), mount, bench)


def s21(virtual_range, **angles):
    for name, angle in angles.items():
        virtual_range.axes[name].move_to(angle)
    return virtual_range.transmission(F)[0]


def db(value):
    return 20 * np.log10(abs(value))


def path_db(distance_m):
    return -20 * np.log10(4 * np.pi * distance_m)


@pytest.fixture
def lopsided(tmp_path):
    return {"antenna": "dipoles", "file": write_dipoles(tmp_path / "a.csv", POSITIONS, MOMENTS)}


def assert_sees(virtual_range, angles, direction, first, second):
    """The ports read these two components of the dipoles' field, but for one positive factor."""
    field = np.exp(2j * np.pi * POSITIONS @ direction) @ MOMENTS
    expected, found = np.array([field @ first, field @ second]), s21(virtual_range, **angles)
    assert found / np.linalg.norm(found) == pytest.approx(expected / np.linalg.norm(expected))


@pytest.mark.parametrize(("azimuth", "roll"), [(0, 0), (0, 70), (35, 110), (160, 300), (-50, 20)])
def test_roll_over_azimuth_reads_e_theta_and_e_phi(lopsided, azimuth, roll):
    assert_sees(make(**lopsided), {"azimuth": azimuth, "roll": roll}, *unit_vectors(azimuth, roll))


@pytest.mark.parametrize(("azimuth", "elevation"), [(0, 30), (40, -25), (-120, 70)])
def test_elevation_over_azimuth_turns_the_basis(lopsided, azimuth, elevation):
    az, el = np.radians([azimuth, elevation])
    direction = np.array([np.sin(az), np.cos(az) * np.sin(el), np.cos(az) * np.cos(el)])
    up = np.array([0, np.cos(el), -np.sin(el)])
    angles = {"azimuth": azimuth, "elevation": elevation}
    virtual_range = make("elevation-over-azimuth", **lopsided)
    assert_sees(virtual_range, angles, direction, np.cross(up, direction), up)


def test_a_turntable_has_no_roll_but_the_antenna_can_be_turned_by_hand(lopsided):
    virtual_range = make("turntable", **lopsided)
    assert_sees(virtual_range, {"azimuth": 35, "roll": 50}, *unit_vectors(35, 0))
    virtual_range.arrange(Arrangement(turned_deg=90))
    assert_sees(virtual_range, {}, *unit_vectors(35, 90))


def test_the_probes_axis_and_a_turn_by_hand_add_up(lopsided):
    virtual_range = make(**lopsided)
    virtual_range.arrange(Arrangement(probe_deg=60))
    direction, theta_hat, phi_hat = unit_vectors(35, 110)
    angles = {"azimuth": 35, "roll": 110, "probe": 30}
    assert_sees(virtual_range, angles, direction, phi_hat, -theta_hat)


def test_the_mount_has_the_bench_files_offsets_and_signs(lopsided):
    mount = SimpleNamespace(azimuth=SimpleNamespace(offset=180, sign=-1))
    virtual_range = make(bench={"mount": mount}, **lopsided)
    assert_sees(virtual_range, {"azimuth": 145, "roll": 110}, *unit_vectors(35, 110))


def test_a_shifted_zero_moves_what_is_seen(lopsided):
    virtual_range = make(faults={"zero_shift": {"roll": 10}}, **lopsided)
    assert_sees(virtual_range, {"azimuth": 35, "roll": 100}, *unit_vectors(35, 110))


def test_the_receiver_sees_an_axis_that_is_still_on_its_way(lopsided):
    virtual_range = make(instant_mount=False, **lopsided)
    virtual_range.axes["azimuth"].move_to(100)
    virtual_range.clock.sleep(3)
    assert_sees(virtual_range, {}, *unit_vectors(50, 0))


def test_the_level_is_friis_for_a_lossy_mismatched_antenna_and_unequal_cables():
    virtual_range = make(
        efficiency=0.6,
        reflection=0.5,
        distance=30,
        probe_gain_dbi=12,
        cable_loss_db=(2, 3.5),
        cable_phase=(10, -40),
    )
    level_db = 10 * np.log10(9 * 0.6 * 0.75) + 12 + path_db(30)
    horizontal, vertical = s21(virtual_range, roll=0)[0], s21(virtual_range, roll=270)[1]
    assert (db(horizontal), db(vertical)) == pytest.approx((level_db - 2, level_db - 3.5))
    assert np.angle([horizontal, vertical], deg=True) == pytest.approx([10, -40])
    assert virtual_range.reflection(F) == pytest.approx([0.5])


def test_a_longer_range_delays_the_phase():
    assert np.angle(s21(make(distance=3.25))[0], deg=True) == pytest.approx(-90)


def test_the_range_is_as_the_bench_file_states_unless_the_simulator_differs():
    bench = {"range": SimpleNamespace(distance=5.0, probe_gain_dbi=0.0, cable_loss_db=1.0)}
    assert db(s21(make(bench=bench))[0]) == pytest.approx(db(3) + path_db(5) - 1)
    assert db(s21(make(bench=bench, distance=7))[0]) == pytest.approx(db(3) + path_db(7) - 1)


@pytest.mark.parametrize(
    ("arrangement", "port", "gains_db"),
    [
        (Arrangement(on_mount="standard"), 0, 15 + 10),
        (Arrangement(on_mount="standard", turned_deg=90), 1, 15 + 10),
        (Arrangement(on_mount="twin"), 0, 10 + 10),
        (Arrangement(on_mount="second"), 0, 7 + 10),
        (Arrangement(on_mount="standard", as_probe="second"), 0, 15 + 7),
    ],
)
def test_calibration_antennas_are_matched_and_on_boresight(arrangement, port, gains_db):
    virtual_range = make(antenna="patch", turn={"theta": 40}, reflection=0.5, efficiency=0.5)
    s21(virtual_range)
    virtual_range.arrange(arrangement)
    found = s21(virtual_range)
    assert db(found[port]) == pytest.approx(gains_db + path_db(3))
    assert found[1 - port] == pytest.approx(0)
    assert virtual_range.reflection(F) == [0]


def test_a_through_measures_one_cable():
    virtual_range = make(cable_loss_db=(3, 20), cable_phase=(0, 90))
    virtual_range.arrange(Arrangement(through_port=1))
    assert s21(virtual_range) == pytest.approx([0, 0.1j])


def test_drift_grows_with_the_clock():
    virtual_range = make(drift_db_per_hour=-0.2, drift_deg_per_hour=6)
    before = s21(virtual_range)[0]
    virtual_range.clock.sleep(1800)
    change = s21(virtual_range)[0] / before
    assert (db(change), np.angle(change, deg=True)) == pytest.approx((-0.1, 3))


def test_noise_in_each_port_is_the_stated_amount_below_the_peak():
    sweep = np.repeat(F, 20_000)
    peak = abs(s21(make(efficiency=0.5))[0])
    noisy = make(efficiency=0.5, snr_db=30)
    noisy.axes["azimuth"].move_to(180)  # the null
    power = np.mean(abs(noisy.transmission(sweep) / peak) ** 2, axis=0)
    assert 10 * np.log10(power) == pytest.approx([-30, -30], abs=0.1)


def test_noise_is_fresh_in_each_sweep_and_repeats_with_the_seed():
    first, again, other = (make(snr_db=30, seed=seed) for seed in (1, 1, 2))
    sweep = s21(first)
    assert np.array_equal(sweep, s21(again))
    assert not np.array_equal(sweep, s21(other))
    assert not np.array_equal(sweep, s21(first))


def test_a_sweep_is_its_frequencies_taken_one_by_one(lopsided):
    virtual_range = make(resonance=F[0], shift=(0.1, 0, 0.2), **lopsided)
    s21(virtual_range, azimuth=35, roll=110)
    frequencies = F * [0.9, 1, 1.4]
    singly = [virtual_range.transmission(np.array([each]))[0] for each in frequencies]
    assert virtual_range.transmission(frequencies) == pytest.approx(np.array(singly))
