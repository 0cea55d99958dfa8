"""The built-in antennas, by name. Lengths are in design wavelengths."""

from collections.abc import Callable

import numpy as np

from chamber.arrays import Floats
from chamber_simulators.antennas import formulas
from chamber_simulators.antennas.dipoles import Dipoles, SquareArray
from chamber_simulators.antennas.model import Model

# Theta and phi in degrees, and the relative amplitude.
_STEERED_BEAMS = ((25.0, 40.0, 1.0), (40.0, 200.0, 0.9), (35.0, 300.0, 0.6))


def _firing_along_z(moment: tuple[complex, complex, complex]) -> Dipoles:
    """A dipole, with a second a quarter wave behind that cancels its back lobe."""
    return Dipoles(np.array([[0, 0, 0], [0, 0, -0.25]]), np.outer([1, 1j], moment))


def _half_wave_spaced(count: int) -> Floats:
    return (np.arange(count, dtype=float) - (count - 1) / 2) / 2


def _short_dipole() -> Model:
    return Dipoles(np.zeros((1, 3)), np.array([[0, 0, 1]], dtype=complex))


def _circular() -> Model:
    return _firing_along_z((1, -1j, 0))


def _dich_array() -> Model:
    weights = np.ones((15, 15), dtype=complex)
    return SquareArray(_firing_along_z((1, 0, 0)), _half_wave_spaced(15), weights)


def _multi_beam() -> Model:
    offsets = _half_wave_spaced(6)
    weights = np.zeros((6, 6), dtype=complex)
    for theta_deg, phi_deg, amplitude in _STEERED_BEAMS:
        theta, phi = np.radians([theta_deg, phi_deg])
        path = np.sin(theta) * np.add.outer(offsets * np.cos(phi), offsets * np.sin(phi))
        weights += amplitude * np.exp(-2j * np.pi * path)
    return SquareArray(_firing_along_z((1, 0, 0)), offsets, weights)


BUILT_IN: dict[str, Callable[[], Model]] = {
    "beam": formulas.beam,
    "short-dipole": _short_dipole,
    "half-wave-dipole": formulas.half_wave_dipole,
    "patch": formulas.patch,
    "dich-array": _dich_array,
    "circular": _circular,
    "horn": formulas.horn,
    "multi-beam": _multi_beam,
}
