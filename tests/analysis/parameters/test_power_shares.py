import numpy as np
import pytest

from chamber.sphere.grids import equi_angle
from tests.analysis.parameters import patterns
from tests.analysis.parameters.patterns import X, Y, of_power, parameters_of, sampled, turned


def huygens(r):
    """Crossed electric and magnetic dipoles, for which U = (1 + cos theta)²."""
    return patterns.short_dipole(X)(r) + np.cross(Y, r)


@pytest.mark.parametrize("cone_deg", [10, 90, 180])
def test_isotropic_beam_efficiency(cone_deg):
    figures = parameters_of(of_power(np.ones_like, equi_angle(12)), cone_deg=cone_deg)
    assert figures.beam_efficiency == pytest.approx((1 - np.cos(np.radians(cone_deg))) / 2)


@pytest.mark.parametrize("pointing", [(0, 0), (180, 0), (20, 355), (90, 0), (130, 77)])
@pytest.mark.parametrize("cone_deg", [30, 115])
def test_the_cone_follows_the_peak(pointing, cone_deg):
    figures = parameters_of(sampled(turned(huygens, *pointing), equi_angle(12)), cone_deg=cone_deg)
    expected = 1 - (1 + np.cos(np.radians(cone_deg))) ** 3 / 8
    assert figures.beam_efficiency == pytest.approx(expected, abs=1e-5)


def test_by_default_the_cone_reaches_the_wider_first_null():
    assert parameters_of(sampled(patterns.array())).cone_deg == pytest.approx(30, abs=0.01)
    assert (
        "needs a cone" in parameters_of(sampled(patterns.short_dipole())).absent["beam_efficiency"]
    )


def test_a_short_dipoles_power_in_bands_of_theta():
    # 1.5 W of peak EIRP is 1 W radiated.
    pattern = of_power(lambda theta: 1.5 * np.sin(theta) ** 2, equi_angle(12), scale="eirp")
    bands = parameters_of(pattern, theta_bands_deg=[(0, 90), (60, 120), (13, 41)]).theta_bands
    assert len(bands) == 3
    for band in bands:
        cos = np.cos(np.radians([band.to_deg, band.from_deg]))
        share = np.diff(3 * cos - cos**3)[0] / 4
        assert band.share == pytest.approx(share)
        assert band.power_dbm == pytest.approx(30 + patterns.db(share))


def test_above_a_ground_plane_all_the_power_is_in_the_upper_half():
    pattern = of_power(lambda theta: np.maximum(np.cos(theta), 0) ** 2, ground_plane=True)
    figures = parameters_of(pattern, cone_deg=40)
    assert [band.share for band in figures.theta_bands[:2]] == pytest.approx([1, 0])
    assert figures.beam_efficiency == pytest.approx(1 - np.cos(np.radians(40)) ** 3, abs=1e-4)
