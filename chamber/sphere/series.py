"""A function on the sphere as a Fourier series in both angles."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chamber.arrays import Complexes, Floats, Ints, Values

_DIRECTIONS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Series:
    """The sum of coefficients[n, m] · (cos nθ or sin nθ) · exp(jmφ), for each component.

    A power has cosines at even m and sines at odd m. The theta and phi components of a field
    change sign through a pole, so they have the reverse. Either holds at any angles.
    """

    coefficients: Complexes
    """Shaped (n from 0, m from -M to M, component)."""
    is_field: bool
    one_polarisation: bool = False
    """The power of E-theta or E-phi alone, which at a pole still depends on phi."""

    @property
    def theta_limit(self) -> int:
        return len(self.coefficients) - 1

    @property
    def phi_limit(self) -> int:
        return int(self.coefficients.shape[1]) // 2

    @property
    def orders(self) -> Ints:
        return np.arange(-self.phi_limit, self.phi_limit + 1)

    @cached_property
    def energy(self) -> Floats:
        """Each term's part of the mean square over theta and phi, shaped (n, m)."""
        parts = self.coefficients.view(np.float64)
        energy = np.einsum("nmc,nmc->nm", parts, parts)
        energy[1:] /= 2
        return np.asarray(energy)

    @property
    def degrees(self) -> Ints:
        """The lowest degree of spherical harmonic that has each term, shaped (n, m)."""
        return np.maximum.outer(np.arange(self.theta_limit + 1), np.abs(self.orders))

    def scaled(self, factors: Values) -> "Series":
        return replace(self, coefficients=self.coefficients * factors[..., None])

    def trimmed(self, share: float) -> "Series":
        """Without the highest terms, which together hold less than this share of the energy."""
        by_degree = np.bincount(self.degrees.ravel(), self.energy.ravel())
        kept = max(2, int(np.sum(np.cumsum(by_degree[::-1]) > share * by_degree.sum())))
        if kept >= len(by_degree):
            return self
        lower = self.coefficients[:kept, np.abs(self.orders) < kept]
        return replace(self, coefficients=np.ascontiguousarray(lower))

    def at(self, theta: Floats, phi: Floats) -> Values:
        """At scattered directions: shaped (..., component)."""
        flat_theta, flat_phi = theta.ravel(), phi.ravel()
        values = np.empty((theta.size, self.coefficients.shape[2]), complex)
        for start in range(0, theta.size, _DIRECTIONS_AT_ONCE):
            part = slice(start, start + _DIRECTIONS_AT_ONCE)
            waves = np.exp(1j * np.outer(flat_phi[part], self.orders))
            values[part] = (waves[:, None] @ self.on_rings(flat_theta[part]))[:, 0]
        return self._typed(values.reshape(*theta.shape, values.shape[1]))

    def on_grid(self, theta: Floats, phi: Floats) -> Values:
        """Shaped (theta, phi, component)."""
        waves = np.exp(1j * np.outer(self.orders, phi))
        return self._typed(np.tensordot(self.on_rings(theta), waves, (1, 0)).transpose(0, 2, 1))

    def on_even_grid(self, theta: Floats, count: int) -> Values:
        """`on_grid` for at least 2M + 1 even steps of phi from 0, by FFT."""
        rings = self.on_rings(theta)
        if not self.is_field:
            return np.fft.irfft(rings[:, self.phi_limit :], count, axis=1, norm="forward")
        padded = np.zeros((len(theta), count, rings.shape[2]), complex)
        padded[:, self.orders] = rings
        return np.fft.ifft(padded, axis=1, norm="forward")

    def on_rings(self, theta: Floats) -> Complexes:
        """The Fourier series in phi of each ring: shaped (theta, m, component)."""
        turns = np.outer(theta, np.arange(self.theta_limit + 1))
        rings = np.empty((len(theta), *self.coefficients.shape[1:]), complex)
        halves = cosine_and_sine_orders(self.phi_limit, self.is_field)
        for wave, orders in zip((np.cos, np.sin), halves, strict=True):
            rings[:, orders] = real_times_complex(wave(turns), self.coefficients[:, orders])
        return rings

    def _typed(self, values: Values) -> Values:
        return values if self.is_field else values.real


def cosine_and_sine_orders(phi_limit: int, is_field: bool) -> tuple[slice, slice]:
    first = (phi_limit + is_field) % 2
    return slice(first, None, 2), slice(1 - first, None, 2)


def real_times_complex(matrix: Floats, array: Complexes) -> Complexes:
    """The product over the array's first axis, at half the cost of a complex one."""
    parts = np.ascontiguousarray(array).reshape(len(array), -1).view(np.float64)
    return (matrix @ parts).view(np.complex128).reshape(len(matrix), *array.shape[1:])
