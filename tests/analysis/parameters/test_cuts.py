import numpy as np
import pytest

from chamber.analysis.parameters.cuts import Cutter
from chamber.analysis.results import FrequencyResult
from chamber.errors import InputError
from tests.analysis.parameters import patterns
from tests.analysis.parameters.patterns import X, cutter_of, sampled, turned


@pytest.fixture(scope="module")
def dipole():
    """Along x, and cut about +z."""
    result = FrequencyResult(peak_theta_deg=0, peak_phi_deg=0)
    return Cutter(sampled(patterns.short_dipole(X)), 0, result)


def ratio(level_db):
    return 10 ** (level_db / 10)


def test_a_cut_at_one_phi_has_signed_theta():
    cut = cutter_of(sampled(turned(patterns.array(), 40, 200))).at_phi(20)
    assert (cut.angles_deg[0], cut.angles_deg[-1]) == (-180, 180)
    assert cut.beam.peak_deg == pytest.approx(-40, abs=0.01)
    top = np.argmax(cut.level_db)
    assert (cut.theta_deg[top], cut.phi_deg[top]) == pytest.approx((40, 200))
    assert cut.level_db[top] == pytest.approx(0, abs=1e-4)


def test_a_conical_cut_keeps_a_beam_whole_across_its_ends():
    cut = cutter_of(sampled(turned(patterns.array(), 90, 175))).at_theta(90)
    nulls = cut.beam.first_null
    assert (nulls.from_deg, nulls.to_deg) == pytest.approx((145, 205), abs=0.01)


def test_any_great_circle(dipole):
    cut = dipole.great_circle(90, 0, heading_deg=33)
    assert ratio(cut.level_db) == pytest.approx(np.sin(np.radians(cut.angles_deg)) ** 2, abs=1e-6)


def test_ludwig_3_parts_in_the_diagonal_plane(dipole):
    cut = dipole.at_phi(45)
    cos = np.cos(np.radians(cut.angles_deg))
    assert cut.co_polar == "x"
    assert ratio(cut.co_db) == pytest.approx((1 + cos) ** 2 / 4, abs=1e-6)
    assert ratio(cut.cross_db) == pytest.approx((1 - cos) ** 2 / 4, abs=1e-6)


def test_circular_parts_change_hand_behind_a_turnstile():
    result = FrequencyResult(peak_theta_deg=0, peak_phi_deg=0)
    cut = Cutter(sampled(patterns.short_dipole(X - 1j * patterns.Y)), 0, result).at_phi(10)
    cos = np.cos(np.radians(cut.angles_deg))
    assert cut.co_polar == "right"
    assert ratio(cut.co_db) == pytest.approx((1 + cos) ** 2 / 4, abs=1e-6)
    assert ratio(cut.cross_db) == pytest.approx((1 - cos) ** 2 / 4, abs=1e-6)


def test_without_phase_a_cut_splits_into_theta_and_phi_only():
    pattern = sampled(patterns.array(), phase=False)
    assert [cutter_of(pattern).at_phi(phi).co_polar for phi in (0, 90)] == ["theta", "phi"]
    assert cutter_of(pattern, "right").at_phi(0).co_db is None
    assert cutter_of(pattern, "x").at_phi(45).co_db is None


def test_what_was_not_measured_is_not_drawn_or_reported():
    pattern = sampled(patterns.array())
    pattern.values[:, pattern.grid.point_theta > np.radians(151)] = np.nan
    cut = cutter_of(pattern).at_phi(0)
    assert np.isnan(cut.level_db[np.abs(cut.angles_deg) > 160]).all()
    assert np.isfinite(cut.level_db[np.abs(cut.angles_deg) <= 150]).all()
    assert cut.beam.front_to_back_db is None
    assert "not measured" in cut.beam.absent["front_to_back_db"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda cutter: cutter.at_theta(181), "theta_deg"),
        (lambda cutter: cutter.at_phi(np.nan), "phi_deg"),
        (lambda cutter: cutter.great_circle(0, 0, np.inf), "heading_deg"),
        (lambda cutter: Cutter(cutter.pattern, 0, FrequencyResult()), "no peak"),
        (lambda cutter: Cutter(cutter.pattern, 0, FrequencyResult(), "up"), "co_polar"),
    ],
)
def test_a_cut_that_cannot_be_made_is_refused(dipole, make, cause):
    with pytest.raises(InputError, match=cause):
        make(dipole)
