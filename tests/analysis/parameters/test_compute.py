"""Areas, the port, and patterns that have nothing to give."""

from dataclasses import replace

import numpy as np
import pytest

from chamber.analysis.parameters.compute import parameters_at
from chamber.analysis.results import FrequencyResult
from chamber.sphere.grids import equi_angle
from tests.analysis.parameters import patterns
from tests.analysis.parameters.patterns import db, of_power, parameters_of


def dipole(efficiency=1.0, reflection=None):
    reflection = None if reflection is None else np.array([reflection])
    return of_power(
        lambda theta: 1.5 * efficiency * np.sin(theta) ** 2,
        equi_angle(12),
        scale="gain",
        reflection=reflection,
    )


def test_effective_area_and_aperture_efficiency():
    figures = parameters_of(dipole(efficiency=0.5), aperture_area_m2=0.25)
    assert figures.lossless_effective_area_m2 == pytest.approx(0.119, abs=5e-4)
    assert figures.effective_area_m2 == pytest.approx(3 / (16 * np.pi))
    assert figures.aperture_efficiency == pytest.approx(3 / (4 * np.pi))
    assert figures.beam_solid_angle_sr == pytest.approx(8 * np.pi / 3)


def test_areas_need_gain_and_a_frequency():
    relative = parameters_of(replace(dipole(), scale="relative"))
    assert relative.absent["effective_area_m2"] == "needs gain"
    unknown = parameters_of(replace(dipole(), frequencies_hz=np.array([np.nan])))
    assert unknown.absent["effective_area_m2"] == "needs the frequency"


def test_partial_gains():
    pattern = patterns.sampled(patterns.short_dipole(), scale="gain", reflection=np.array([0.5]))
    partials = parameters_of(pattern).partials
    right = partials["right"]
    assert (right.directivity_dbi, right.gain_dbi) == pytest.approx((db(0.75), db(0.5)))
    assert right.realized_gain_dbi == pytest.approx(db(0.5) - 1.249, abs=5e-4)
    assert (partials["phi"].share, partials["phi"].gain_dbi) == (0, None)


def test_the_port_of_a_lossy_mismatched_antenna():
    port = parameters_of(dipole(efficiency=0.6, reflection=0.5j)).port
    assert (port.resistance_ohm, port.reactance_ohm) == pytest.approx((30, 40))
    assert (port.radiation_resistance_ohm, port.loss_resistance_ohm) == pytest.approx((18, 12))
    assert (port.vswr, port.return_loss_db) == pytest.approx((3, db(4)))
    assert port.mismatch_loss_db == pytest.approx(1.249, abs=5e-4)


@pytest.mark.parametrize(
    ("efficiency", "reflection", "name", "reason"),
    [
        (0.6, None, "port", "S11 is not known"),
        (0.6, 0.5, "port.resistance_ohm", "phase of S11"),
        (0.6, 1.02j, "port.vswr", "calibration"),
        (0.6, 0j, "port.return_loss_db", "perfect"),
        (1.2, 0.5j, "port.loss_resistance_ohm", "above 100%"),
    ],
)
def test_port_figures_that_cannot_be_given(efficiency, reflection, name, reason):
    assert reason in parameters_of(dipole(efficiency, reflection)).absent[name]


def test_a_pattern_with_no_peak_still_has_its_port():
    figures = parameters_at(dipole(0, 0.5j), 0, FrequencyResult())
    assert figures.port.vswr == pytest.approx(3)
    assert figures.absent["beams"] == "the pattern has no peak"


@pytest.mark.parametrize("share", [0.002, 0.05, 0.3, 0.7])
@pytest.mark.parametrize("scattered", [False, True])
def test_an_interrupted_scan_gives_only_finite_figures(share, scattered):
    pattern = patterns.sampled(patterns.turned(patterns.array(2, 2), 40, 10), equi_angle(24))
    order = np.arange(pattern.grid.size)
    if scattered:
        np.random.default_rng(1).shuffle(order)
    pattern.values[:, order[round(share * len(order)) :]] = np.nan
    figures = parameters_of(pattern)
    # JSON turns NaN and infinity into null, so they would not come back.
    assert figures.model_validate_json(figures.model_dump_json()) == figures
