import numpy as np
import pytest

from chamber.analysis.parameters.bandwidth import bandwidth_of
from chamber.analysis.parameters.figures import ParameterOptions, Parameters, Polarisation, Port
from chamber.analysis.results import FrequencyResult

HERTZ = np.linspace(0.8e9, 1.2e9, 201)


def sweep(gain_dbi=None, reflection=None, latitude_deg=None):
    columns = np.broadcast_arrays(HERTZ, gain_dbi, reflection, latitude_deg)
    return [
        FrequencyResult(
            frequency_hz=hertz,
            gain_dbi=gain,
            parameters=Parameters(
                port=Port(reflection=size),
                polarisation=Polarisation(poincare_latitude_deg=latitude),
            ),
        )
        for hertz, gain, size, latitude in zip(*columns, strict=True)
    ]


@pytest.mark.parametrize("vswr", [1.5, 2])
def test_a_resonant_circuit_has_the_textbook_bandwidth(vswr):
    q = 10
    impedance = 1 + 1j * q * (HERTZ / 1e9 - 1e9 / HERTZ)
    results = sweep(reflection=np.abs((impedance - 1) / (impedance + 1)))
    band = bandwidth_of(results, ParameterOptions(vswr_limit=vswr)).impedance
    assert band.to_hz - band.from_hz == pytest.approx(1e9 * (vswr - 1) / q / vswr**0.5, rel=1e-3)
    assert band.from_hz * band.to_hz == pytest.approx(1e18, rel=1e-4)
    assert not band.at_least


def test_gain_bandwidth():
    band = bandwidth_of(sweep(gain_dbi=12 - 3 * np.abs(HERTZ - 1e9) / 0.101e9)).gain
    assert (band.from_hz, band.to_hz) == pytest.approx((0.899e9, 1.101e9))
    assert (band.ratio, band.percent) == pytest.approx((1.101 / 0.899, 20.2))


def test_axial_ratio_bandwidth():
    axial_ratio_db = 3 * np.abs(HERTZ - 1e9) / 0.051e9
    latitude_deg = -2 * np.degrees(np.arctan(10 ** (-axial_ratio_db / 20)))
    band = bandwidth_of(sweep(latitude_deg=latitude_deg)).axial_ratio
    assert band.percent == pytest.approx(10.2, abs=0.005)


def test_a_band_that_outruns_the_sweep_is_a_lower_bound():
    band = bandwidth_of(sweep(reflection=0.1)).impedance
    assert (band.from_hz, band.to_hz, band.at_least) == (0.8e9, 1.2e9, True)


def test_a_second_resonance_is_not_joined_to_the_first():
    dips = np.minimum(np.abs(HERTZ - 0.9e9) / 1e8, 0.1 + np.abs(HERTZ - 1.1e9) / 1e8)
    band = bandwidth_of(sweep(reflection=dips)).impedance
    assert band.to_hz == pytest.approx(0.9e9 + 1e8 / 3)


def test_the_reasons_for_no_band():
    absent = bandwidth_of(sweep(reflection=0.5)).absent
    assert absent["impedance"] == "no frequency has VSWR ≤ 2"
    assert "needs gain" in absent["gain"]
    assert "phase" in absent["axial_ratio"]
    assert bandwidth_of([]).absent["gain"] == "needs two or more frequencies"
