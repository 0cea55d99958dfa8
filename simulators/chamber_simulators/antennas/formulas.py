"""Antennas given by a textbook formula for the far field. Lengths are in design wavelengths."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chamber.arrays import Complexes, Floats
from chamber.units import SPEED_OF_LIGHT

# From the direction's x, y, z and the wavenumber, which broadcast together.
Amplitude = Callable[[Floats, Floats, Floats, Floats], Floats]
Polarisation = Callable[[Floats, Floats, Floats], list[Floats]]


@dataclass(frozen=True)
class Formula:
    radius: float
    polarisation: Polarisation
    amplitude: Amplitude

    def field(self, directions: Floats, k: Floats) -> Complexes:
        x, y, z = directions.T[:, :, None]
        amplitude = self.amplitude(x, y, z, k) * np.ones_like(k, dtype=complex)
        field: Complexes = amplitude[..., None] * np.stack(self.polarisation(x, y, z), axis=-1)
        return field

    def total_power(self, k: Floats) -> Floats:
        return np.array([self._integrate(each) for each in k])

    def _integrate(self, k: float) -> float:
        """Gauss's rule along x, on each side of the patch's ground plane, to rounding error."""
        order = math.ceil(1.5 * k * self.radius) + 16
        nodes, weights = np.polynomial.legendre.leggauss(order)
        x = np.concatenate([nodes - 1, nodes + 1])[:, None] / 2
        around = np.arange(2 * order) * np.pi / order
        across = np.sqrt(1 - x**2)
        points = np.broadcast_arrays(x, across * np.cos(around), across * np.sin(around))
        field = self.field(np.stack(points, axis=-1).reshape(-1, 3), np.array([k]))
        rings = (abs(field) ** 2).reshape(2 * order, -1).sum(axis=1) * np.pi / order
        return float(np.tile(weights, 2) / 2 @ rings)


def _sinc(x: Floats) -> Floats:
    return np.sinc(x / np.pi)


def _current_along_z(x: Floats, y: Floats, z: Floats) -> list[Floats]:
    return [-z * x, -z * y, 1 - z * z]


def _slot_along_z(x: Floats, y: Floats, z: Floats) -> list[Floats]:
    return [-y, x, 0 * z]


def _huygens_along_x(x: Floats, y: Floats, z: Floats) -> list[Floats]:
    """Ludwig's third co-polar vector, times (1 + cos θ)/2."""
    return [(1 + z - x * x) / 2, -x * y / 2, -x * (1 + z) / 2]


def beam() -> Formula:
    """U = cos¹⁶(θ/2), so D = 9. It has no spherical mode above the fourth."""
    return Formula(0.25, _huygens_along_x, lambda x, y, z, k: ((1 + z) / 2) ** 3)


def half_wave_dipole() -> Formula:
    arm = 0.25

    def amplitude(x: Floats, y: Floats, z: Floats, k: Floats) -> Floats:
        # (cos(kl cos θ) − cos kl)/sin²θ, factored so that the poles need no special case.
        return _sinc(k * arm * (1 + z) / 2) * _sinc(k * arm * (1 - z) / 2)

    return Formula(arm, _current_along_z, amplitude)


def patch() -> Formula:
    """Two slots on a ground plane: a 10.11 mm square, 11.73 mm with fringing, at 10 GHz."""
    wavelength_m = SPEED_OF_LIGHT / 10e9
    width, length = 10.11e-3 / wavelength_m, 11.73e-3 / wavelength_m

    def amplitude(x: Floats, y: Floats, z: Floats, k: Floats) -> Floats:
        # Rounding must not decide which side of the ground plane a direction in it is on.
        in_front = x > -1e-12
        slots: Floats = _sinc(k * width * z / 2) * np.cos(k * length * y / 2)
        return slots * in_front

    return Formula(math.hypot(width, length) / 2, _slot_along_z, amplitude)


def horn() -> Formula:
    """An aperture in the TE10 mode: uniform along x, a half cosine along y."""
    height, width = 2.4, 3.2

    def amplitude(x: Floats, y: Floats, z: Floats, k: Floats) -> Floats:
        v = k * width * y / 2
        return _sinc(k * height * x / 2) * (_sinc(v - np.pi / 2) + _sinc(v + np.pi / 2))

    return Formula(math.hypot(height, width) / 2, _huygens_along_x, amplitude)
