"""Data that is only cuts."""

import numpy as np
import pytest

from chamber.analysis.analyze import analyze
from chamber.analysis.parameters.figures import Estimates
from chamber.sphere.grid import RingGrid
from tests.analysis.parameters import patterns
from tests.analysis.parameters.patterns import db, of_power, parameters_of, sampled, turned
from tests.sphere import antennas


def cosine_beam(theta):
    return np.maximum(np.cos(theta), 0) ** 10


def test_two_cuts_give_estimates_and_no_directivity():
    pattern = of_power(cosine_beam, patterns.two_cuts())
    figures = parameters_of(pattern)
    width = 2 * np.arccos(2**-0.1)
    assert [beam.cut for beam in figures.beams] == ["phi = 0°", "phi = 90°"]
    found = figures.estimates
    assert found.kraus_dbi == pytest.approx(db(41_000 / np.degrees(width) ** 2), abs=0.005)
    assert found.tai_pereira_dbi == pytest.approx(db(16 * np.log(2) / width**2), abs=0.005)
    assert found.four_half_planes_dbi == pytest.approx(db(22), abs=0.001)
    assert analyze(pattern).results[0].directivity_dbi is None
    assert (figures.beam_solid_angle_sr, figures.beam_efficiency) == (None, None)


def test_four_half_planes_overstate_the_power_of_dichs_array_by_74_percent():
    found = parameters_of(antennas.sampled(antennas.DichArray(), patterns.two_cuts(1))).estimates
    assert 696.18247 / 10 ** (found.four_half_planes_dbi / 10) == pytest.approx(1.743, abs=5e-4)


def test_a_whole_sphere_gets_no_estimates():
    assert parameters_of(of_power(cosine_beam)).estimates == Estimates()


def test_cuts_that_do_not_cross_in_the_beam_give_no_estimate_from_beamwidths():
    figures = parameters_of(sampled(turned(patterns.array(), 50, 0), patterns.two_cuts()))
    assert figures.estimates.kraus_dbi is None
    assert "right angles in the beam" in figures.absent["estimates.kraus_dbi"]


def test_an_elevation_cut_and_an_even_horizon_show_a_tilted_omnidirectional_beam():
    counts = np.array([2] * 45 + [72] + [2] * 45)
    grid = RingGrid(np.linspace(0, np.pi, 91), counts, np.zeros(91))
    figures = parameters_of(sampled(patterns.collinear(6, tilt_deg=12), grid, phase=False))
    assert [beam.cut for beam in figures.beams] == ["phi = 0°", "theta = 90°"]
    assert figures.kind == "omnidirectional"
    assert figures.front_to_back_db == pytest.approx(0, abs=0.001)
    assert figures.side_lobe_level_db < -12


def test_one_turn_of_a_turntable():
    figures = parameters_of(sampled(turned(patterns.array(), 90, 358), patterns.horizon()))
    (beam,) = figures.beams
    assert beam.cut == "theta = 90°"
    assert beam.peak_deg == pytest.approx(-2, abs=0.01)
    assert beam.first_null.width_deg == pytest.approx(60, abs=0.2)
    assert figures.front_to_back_db == pytest.approx(db(9), abs=0.01)
    assert (figures.kind, figures.estimates) == (None, Estimates())
