import numpy as np
import pytest

from chamber.sphere.grids import equi_angle, equi_area
from tests.analysis.parameters import patterns
from tests.analysis.parameters.patterns import X, Y, db, parameters_of, sampled, turned

# With exp(+jωt) this turns from x to y, so its right thumb points along +z.
RIGHT = X - 1j * Y


def beam_of(moment, pointing=(0, 0), phase=True):
    return sampled(turned(patterns.array(2, 2, moment), *pointing), equi_angle(24), phase)


@pytest.mark.parametrize("pointing", [(0, 0), (180, 0), (90, 0), (60, 250)])
@pytest.mark.parametrize(
    ("moment", "hand", "latitude"), [(RIGHT, "right", -90), (RIGHT.conj(), "left", 90)]
)
def test_the_hand_of_circular_polarisation(moment, hand, latitude, pointing):
    figures = parameters_of(beam_of(moment, pointing))
    found = figures.polarisation
    assert (found.sense, found.co_polar) == (hand, hand)
    assert found.axial_ratio_db == pytest.approx(0, abs=0.001)
    assert found.poincare_latitude_deg == pytest.approx(latitude, abs=0.01)
    assert figures.partials[hand].share == pytest.approx(1)
    assert figures.partials["theta"].share == pytest.approx(0.5)
    assert not any("E-plane" in beam.cut for beam in figures.beams)


@pytest.mark.parametrize(("theta_deg", "zero"), [(0, "x"), (90, "theta")])
def test_an_ellipse_of_two_to_one_tilted_by_30_degrees(theta_deg, zero):
    figures = parameters_of(beam_of(2 * X - 1j * Y, (theta_deg, 0, 30)))
    found = figures.polarisation
    assert found.axial_ratio_db == pytest.approx(db(4), abs=0.001)
    assert (found.sense, found.tilt_from) == ("right", zero)
    assert found.tilt_deg == pytest.approx(30, abs=0.01)
    assert found.poincare_longitude_deg == pytest.approx(60, abs=0.02)
    assert found.poincare_latitude_deg == pytest.approx(-2 * np.degrees(np.arctan(0.5)), abs=0.01)
    # The two hands have amplitudes 2 + 1 and 2 - 1.
    assert found.cross_polar_discrimination_db == pytest.approx(db(9), abs=0.001)
    assert found.loss_factor == pytest.approx(0.9)
    assert figures.partials[zero].share == pytest.approx((4 * 0.75 + 0.25) / 5, abs=1e-4)


def test_each_pair_of_partial_directivities_adds_up_to_the_whole():
    figures = parameters_of(beam_of(2 * X + (0.5 - 1j) * Y, (35, 70, 10)))
    for pair in [("theta", "phi"), ("x", "y"), ("right", "left")]:
        parts = sum(10 ** (figures.partials[name].directivity_dbi / 10) for name in pair)
        assert parts == pytest.approx(4 * np.pi / figures.beam_solid_angle_sr)


def test_a_linear_antenna_against_the_polarisation_that_was_wanted():
    pattern = beam_of(X, (0, 0, 30))
    found = parameters_of(pattern, co_polar="x").polarisation
    assert (found.sense, found.axial_ratio_db) == ("linear", None)
    assert found.loss_factor == pytest.approx(0.75)
    assert found.cross_polar_discrimination_db == pytest.approx(db(3))
    assert parameters_of(pattern, co_polar="left").polarisation.loss_factor == pytest.approx(0.5)
    assert parameters_of(pattern).polarisation.co_polar == "linear, 30.0° from x"


@pytest.mark.parametrize("pointing", [(0, 0), (90, 0)])
def test_figures_that_need_phase_say_so(pointing):
    figures = parameters_of(beam_of(2 * X - 1j * Y, pointing, phase=False))
    for name in ["axial_ratio_db", "sense", "tilt_deg", "poincare_latitude_deg"]:
        assert getattr(figures.polarisation, name) is None
        assert figures.absent[f"polarisation.{name}"] == "needs phase"
    for name in ["right", "left"]:
        assert name not in figures.partials
        assert figures.absent[f"partials.{name}"] == "needs phase"


def test_theta_and_phi_powers_need_no_phase():
    figures = parameters_of(beam_of(2 * X - 1j * Y, (90, 0), phase=False))
    assert figures.partials["theta"].share == pytest.approx(0.8, abs=1e-4)
    assert figures.polarisation.cross_polar_discrimination_db == pytest.approx(db(4), abs=0.001)


@pytest.mark.parametrize("grid", [patterns.two_cuts(), equi_angle(36), equi_area(1937)])
def test_x_and_y_are_told_apart_on_the_pole_without_phase(grid):
    pattern = sampled(patterns.array(moment=Y + 0.1j * X), grid, phase=False)
    found = parameters_of(pattern).polarisation
    assert found.co_polar == "y"
    assert found.cross_polar_discrimination_db == pytest.approx(20, abs=0.001)


def test_total_power_has_no_polarisation():
    figures = parameters_of(patterns.of_power(lambda theta: np.sin(theta) ** 2))
    assert figures.partials == {}
    assert "both polarisations" in figures.absent["polarisation"]
