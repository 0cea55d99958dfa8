import math

import pytest

from chamber import closed_forms as forms
from chamber.errors import InputError

ONE_METRE_HZ = 299_792_458
RIGHT, LEFT = (1, -1j), (1, 1j)


def test_a_short_dipole_has_an_effective_area_of_0_119_square_wavelengths():
    assert forms.effective_area_m2(1.5, ONE_METRE_HZ / 2) == pytest.approx(0.119 * 4, abs=2e-3)


def test_beam_solid_angle_and_dbd():
    assert forms.beam_solid_angle_sr(1.5) == pytest.approx(8 * math.pi / 3)
    assert forms.dbd(8.15) == pytest.approx(6)


def test_estimates_from_beamwidths():
    assert forms.kraus_directivity(20, 41) == pytest.approx(50)
    # In degrees the formula is usually printed as 72,815/(a² + b²).
    assert forms.tai_pereira_directivity(30, 40) == pytest.approx(72_815 / 2500, rel=1e-5)


def test_field_regions():
    assert forms.far_field_distance_m(4, ONE_METRE_HZ) == pytest.approx(32)
    assert forms.reactive_distance_m(4, ONE_METRE_HZ) == pytest.approx(4.96)
    assert forms.reactive_distance_m(0.02, ONE_METRE_HZ) == pytest.approx(1 / (2 * math.pi))
    regions = [forms.field_region(distance, 4, ONE_METRE_HZ) for distance in (4.9, 5, 31.9, 32.1)]
    assert regions == ["reactive", "radiating-near", "radiating-near", "far"]
    assert forms.field_region(0.1, 0.02, ONE_METRE_HZ) == "reactive"


def test_a_copper_half_wave_dipole_loses_0_349_ohm():
    loss = forms.half_wave_dipole_loss_ohm(3e-4 * 2.99792458, 100e6, 5.7e7)
    assert loss == pytest.approx(0.349, abs=5e-4)
    assert forms.radiation_efficiency(73, loss) == pytest.approx(0.9952, abs=5e-5)


def test_match():
    assert forms.mismatch_loss_db(0.5j) == pytest.approx(1.249, abs=5e-4)
    assert forms.vswr(-0.5) == pytest.approx(3)
    assert forms.impedance_ohm(0.5j) == pytest.approx(30 + 40j)
    assert forms.reflection_coefficient(25, 75) == pytest.approx(-0.5)


@pytest.mark.parametrize(
    ("load", "wavelengths", "loss_db", "expected"),
    [
        (100, 0.25, 0, 25),
        (73 + 42.5j, 0.5, 0, 73 + 42.5j),
        (0, 0.125, 0, 50j),
        (0, 0.5, 20 / math.log(10), 50 * math.tanh(1)),
    ],
)
def test_line_transformation(load, wavelengths, loss_db, expected):
    assert forms.line_input_impedance_ohm(load, wavelengths, 50, loss_db) == pytest.approx(expected)


def test_friis():
    assert forms.path_loss_db(1000, 1e9) == pytest.approx(92.45, abs=5e-3)
    received = forms.received_power_w(2, 10, 20, 100, ONE_METRE_HZ, loss_factor=0.5)
    assert received == pytest.approx(200 / (400 * math.pi) ** 2)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [(RIGHT, RIGHT, 1), (RIGHT, LEFT, 0), (RIGHT, (3, 0), 0.5), ((1, 0), (1, 3**0.5), 0.25)],
)
def test_polarisation_loss_factor(first, second, expected):
    assert forms.polarisation_loss_factor(first, second) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (forms.wavelength_m, [0], "frequency_hz must be above 0"),
        (forms.far_field_distance_m, [math.nan, 1e9], "size_m must be a finite"),
        (forms.effective_area_m2, [-3, 1e9], "gain must be 0 or more"),
        (forms.vswr, [-10], "not in dB"),
        (forms.mismatch_loss_db, [math.nan], "below 1"),
        (forms.impedance_ohm, [1], "open circuit"),
        (forms.reflection_coefficient, [-50], "negative resistance"),
        (forms.kraus_directivity, [30, 400], "at most 360"),
        (forms.polarisation_loss_factor, [(0, 0), RIGHT], "not zero"),
        (forms.received_power_w, [1, 1, 1, 1, 1e9, 2], "loss_factor"),
        (forms.line_input_impedance_ohm, [50, -1], "wavelengths"),
        (forms.wire_loss_ohm, [1, 0, 1e9, 5.7e7], "radius_m"),
    ],
)
def test_nonsense_is_refused_by_name(function, arguments, cause):
    with pytest.raises(InputError, match=cause):
        function(*arguments)
