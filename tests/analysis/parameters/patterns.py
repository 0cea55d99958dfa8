"""Antennas whose figures are known exactly. Each is its far field at unit vectors; λ is 1 m."""

import numpy as np

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.analysis.parameters.cuts import Cutter
from chamber.analysis.pattern import Pattern
from chamber.sphere.grid import RingGrid
from chamber.sphere.grids import equi_angle
from tests.sphere.antennas import FREQUENCY_HZ, direction, power_pattern, tilt

X, Y, Z = np.eye(3)


def short_dipole(moment=Z):
    return lambda r: moment - r * (r @ moment)[:, None] + 0j


def half_wave_dipole(r):
    cos = r[:, 2:]
    return short_dipole()(r) * np.cos(np.pi / 2 * cos) / np.maximum(1 - cos**2, 1e-12)


def line_factor(count, cosine):
    """Of evenly fed elements, half a wavelength apart."""
    places = np.arange(count) - (count - 1) / 2
    return np.cos(np.pi * np.multiply.outer(cosine, places)).mean(axis=-1)


def reflector_factor(cos_theta):
    """A second sheet, λ/4 behind and fed with j/2: 1.5 to the front and 0.5 to the back."""
    return 1 + 0.5j * np.exp(-0.5j * np.pi * cos_theta)


def array(along_x=6, along_y=4, moment=X):
    """Dipoles in two sheets, with the beam along +z."""

    def field(r):
        factor = line_factor(along_x, r[:, 0]) * line_factor(along_y, r[:, 1])
        return short_dipole(moment)(r) * (factor * reflector_factor(r[:, 2]))[:, None]

    return field


def collinear(count, tilt_deg):
    """Dipoles along z, with the beam steered below the horizon."""
    steer = np.sin(np.radians(tilt_deg))
    return lambda r: short_dipole()(r) * line_factor(count, r[:, 2:] + steer)


def turned(antenna, theta_deg, phi_deg, roll_deg=0):
    """Rolled about its z axis, which is then pointed to (theta, phi)."""
    turn = tilt(theta_deg, phi_deg, roll_deg).as_matrix()
    return lambda r: antenna(r @ turn) @ turn.T


def sampled(antenna, grid=None, phase=True, **more):
    grid = grid or equi_angle(36)
    theta, phi = grid.point_theta, grid.point_phi
    field = antenna(direction(theta, phi))
    hats = direction(theta + np.pi / 2, phi), direction(0 * theta + np.pi / 2, phi + np.pi / 2)
    values = np.column_stack([(field * hat).sum(axis=1) for hat in hats])
    values = values if phase else np.abs(values) ** 2
    return Pattern(grid, np.array([FREQUENCY_HZ]), values[None], **more)


def of_power(intensity, grid=None, **more):
    """From U(theta), with no polarisation."""
    return power_pattern(lambda theta, _: intensity(theta), grid or equi_angle(36), **more)


def two_cuts(step_deg=2):
    """The planes phi = 0° and 90°."""
    return equi_angle(180 // step_deg, per_ring=4, single_poles=False)


def horizon(points=180):
    return RingGrid(np.array([np.pi / 2]), np.array([points]), np.zeros(1))


def parameters_of(pattern, **options):
    return analyze(pattern, AnalysisOptions(parameters=True, **options)).results[0].parameters


def cutter_of(pattern, co_polar="auto"):
    return Cutter(pattern, 0, analyze(pattern).results[0], co_polar)


def db(ratio):
    return 10 * np.log10(ratio)
