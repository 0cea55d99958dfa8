"""A model as it sits on the mount: sized, turned, shifted, lossy and mismatched."""

import cmath
import math
from collections.abc import Callable

import numpy as np

from chamber.arrays import Complexes, Floats
from chamber.errors import InputError
from chamber.units import SPEED_OF_LIGHT, format_frequency
from chamber_simulators.antennas.catalogue import BUILT_IN
from chamber_simulators.antennas.dipole_file import read_dipoles
from chamber_simulators.antennas.peak import peak_intensity
from chamber_simulators.rotations import about_y, about_z
from chamber_simulators.settings import SimulatorSettings

MAX_RADIUS_WAVELENGTHS = 100
_LOBES_FOR_TRUTH = 40
_FREQUENCIES_FOR_NOISE = 10


class Antenna:
    def __init__(self, settings: SimulatorSettings) -> None:
        self._settings = settings
        self._model = read_dipoles(settings.file) if settings.file else BUILT_IN[settings.antenna]()
        turn = settings.turn
        self._turn = about_z(turn.phi) @ about_y(turn.theta) @ about_z(turn.spin)
        self._shift = np.array(settings.shift)
        self._powers: dict[float, float] = {}

    def directivity(self, frequency_hz: float) -> float:
        """The true peak directivity, as a ratio."""
        return float(self._directivities(np.array([frequency_hz]), _LOBES_FOR_TRUTH)[0])

    def peak_gain(self, frequencies_hz: Floats) -> Floats:
        """Realized gain, near enough for a noise level: one lobe, at a few of the frequencies."""
        stride = math.ceil(len(frequencies_hz) / _FREQUENCIES_FOR_NOISE)
        few = np.union1d(frequencies_hz[::stride], frequencies_hz[-1:])
        directivity = np.interp(
            frequencies_hz, few, np.resize(self._directivities(few, 1), len(few))
        )
        gain: Floats = directivity * self._total_efficiency(frequencies_hz)
        return gain

    def reflection(self, frequencies_hz: Floats) -> Complexes:
        settings = self._settings
        gamma = cmath.rect(settings.reflection, math.radians(settings.reflection_phase))
        if settings.resonance is None:
            return np.full(len(frequencies_hz), gamma)
        z = (1 + gamma) / (1 - gamma)
        detuning = frequencies_hz / settings.resonance - settings.resonance / frequencies_hz
        impedance = z + 1j * z.real * settings.quality_factor * detuning
        return np.asarray((impedance - 1) / (impedance + 1), dtype=complex)

    def pattern(self, frequencies_hz: Floats) -> Callable[[Floats], Complexes]:
        """From a unit vector to the field (frequency, 3) whose square is the realized gain."""
        k = self._model_wavenumbers(frequencies_hz)
        gain = 4 * np.pi / self._total_power(k) * self._total_efficiency(frequencies_hz)
        level = np.sqrt(gain)[:, None]
        jk = 2j * np.pi * frequencies_hz[:, None] / SPEED_OF_LIGHT

        def field(direction: Floats) -> Complexes:
            turned = self._model.field((direction @ self._turn)[None], k)[0] @ self._turn.T
            ahead_m = direction @ self._shift
            shifted: Complexes = (level * np.exp(jk * ahead_m) if ahead_m else level) * turned
            return shifted

        return field

    def _total_efficiency(self, frequencies_hz: Floats) -> Floats:
        accepted: Floats = 1 - np.abs(self.reflection(frequencies_hz)) ** 2
        return self._settings.efficiency * accepted

    def _directivities(self, frequencies_hz: Floats, lobes: int) -> Floats:
        k = self._model_wavenumbers(frequencies_hz)
        powers = self._total_power(k)
        peaks: Floats = np.array([peak_intensity(self._model, each, lobes) for each in k])
        return 4 * np.pi * peaks / powers

    def _total_power(self, k: Floats) -> Floats:
        if new := [each for each in k if each not in self._powers]:
            powers = self._model.total_power(np.array(new))
            if not (powers > 0).all():
                raise InputError("The simulated antenna's dipoles cancel: it radiates nothing.")
            self._powers.update(zip(new, powers, strict=True))
        return np.array([self._powers[each] for each in k])

    def _model_wavenumbers(self, frequencies_hz: Floats) -> Floats:
        """In the model's unit of length. An antenna scaled to every frequency has just one."""
        one_wavelength_hz = (
            SPEED_OF_LIGHT if self._settings.file else self._settings.design_frequency
        )
        if one_wavelength_hz is None:
            return np.array([2 * np.pi])
        highest_hz = float(frequencies_hz.max())
        wavelengths = self._model.radius * highest_hz / one_wavelength_hz
        if wavelengths > MAX_RADIUS_WAVELENGTHS:
            raise InputError(
                f"At {format_frequency(highest_hz)} the simulated antenna's radius is "
                f"{wavelengths:.4g} wavelengths. The limit is {MAX_RADIUS_WAVELENGTHS}."
            )
        return 2 * np.pi * frequencies_hz / one_wavelength_hz
