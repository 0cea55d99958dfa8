"""Antennas with closed forms. They share no code with the analysis. Lengths are wavelengths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation
from scipy.special import spherical_jn

from chamber.analysis.pattern import Pattern

# The wavelength is 1 m.
FREQUENCY_HZ = 299_792_458.0
DICH_DBI = 28.427231


def direction(theta, phi):
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


@dataclass(frozen=True)
class Dipoles:
    positions: np.ndarray
    moments: np.ndarray

    def turned(self, rotation):
        matrix = rotation.as_matrix()
        return Dipoles(self.positions @ matrix.T, self.moments @ matrix.T)

    def shifted(self, offset):
        return Dipoles(self.positions + offset, self.moments)

    def field(self, theta, phi):
        theta, phi = np.broadcast_arrays(theta, phi)
        total = np.exp(2j * np.pi * (direction(theta, phi) @ self.positions.T)) @ self.moments
        phi_hat = direction(np.full_like(phi, np.pi / 2), phi + np.pi / 2)
        hats = direction(theta + np.pi / 2, phi), phi_hat
        return np.stack([(total * hat).sum(-1) for hat in hats], -1)

    def power(self, theta, phi):
        return (np.abs(self.field(theta, phi)) ** 2).sum(-1)

    @cached_property
    def mean_power(self):
        apart = self.positions[:, None] - self.positions
        distance = np.linalg.norm(apart, axis=-1)
        along = apart / np.where(distance, distance, 1)[..., None]
        j0, j2 = (spherical_jn(n, 2 * np.pi * distance) for n in (0, 2))
        p, q = self.moments, self.moments.conj()
        radial = np.einsum("ac,abc->ab", p, along) * np.einsum("bc,abc->ab", q, along)
        return ((p @ q.T) * (2 * j0 - j2) / 3 + radial * j2).sum().real

    @cached_property
    def peak_power(self):
        size = np.linalg.norm(self.positions - self.positions.mean(0), axis=1).max()
        steps = int(24 + 40 * size)
        theta, phi = np.meshgrid(
            (np.arange(steps) + 0.5) * np.pi / steps, np.arange(2 * steps) * np.pi / steps
        )
        power = self.power(theta, phi)
        tops = np.ones(power.shape, bool)
        for axis in (0, 1):
            tops &= (power >= np.roll(power, 1, axis)) & (power >= np.roll(power, -1, axis))
        tops = np.flatnonzero(tops & (power > 0.9 * power.max()) | (power == power.max()))
        starts = tops[np.argsort(-power.flat[tops])[:6]]
        climbs = [
            minimize(lambda x: -np.log(self.power(*x)), (theta.flat[k], phi.flat[k]))
            for k in starts
        ]
        return np.exp(-min(climb.fun for climb in climbs))

    @property
    def directivity_dbi(self):
        return 10 * np.log10(self.peak_power / self.mean_power)


@dataclass(frozen=True)
class DichArray:
    """Two 15 by 15 sheets, summed as a product of their rows, columns and layers."""

    rotation: Rotation = None
    offset: tuple = (0, 0, 0)
    directivity_dbi = DICH_DBI
    radius = 5.0
    peak_power = 450.0**2
    mean_power = 450.0**2 / 696.18247

    def field(self, theta, phi):
        theta, phi = np.broadcast_arrays(theta, phi)
        axes = np.eye(3) if self.rotation is None else self.rotation.as_matrix()
        towards = direction(theta, phi)
        x, y, z = np.moveaxis(towards @ axes, -1, 0)
        row, column = (np.cos(np.pi * u[..., None] * np.arange(-7, 8)).sum(-1) for u in (x, y))
        total = row * column * (1 + 1j * np.exp(-0.5j * np.pi * z))
        total = total * np.exp(2j * np.pi * (towards @ self.offset))
        phi_hat = direction(np.full_like(phi, np.pi / 2), phi + np.pi / 2)
        hats = direction(theta + np.pi / 2, phi), phi_hat
        return np.stack([total * (hat @ axes[:, 0]) for hat in hats], -1)

    def power(self, theta, phi):
        return (np.abs(self.field(theta, phi)) ** 2).sum(-1)


def random_dipoles(seed, radius, count=8):
    """One lies on the enclosing sphere, and another opposite it."""
    random = np.random.default_rng(seed)
    positions = random.normal(size=(count, 3))
    positions *= radius / np.linalg.norm(positions, axis=1, keepdims=True)
    positions[2:] *= random.uniform(size=(count - 2, 1)) ** (1 / 3)
    positions[1] = -positions[0]
    return Dipoles(positions, random.normal(size=(count, 6)).view(complex))


def short_dipole(axis=(0, 0, 1)):
    return Dipoles(np.zeros((1, 3)), np.array([axis], complex))


def tilt(theta_deg, phi_deg=0, spin_deg=0):
    """The rotation that takes +z to this direction."""
    return Rotation.from_euler("ZYZ", [phi_deg, theta_deg, spin_deg], degrees=True)


def orientations(count, seed=1):
    return list(Rotation.random(count, np.random.default_rng(seed)))


def patch_power(theta, phi, turn=0.0, on_the_plane=True):
    """Two slots on a ground plane that radiate into x ≥ 0, at 10 GHz. D = 5.791."""
    width, length = 10.11 / 29.9792458, 11.73 / 29.9792458
    slot = np.sin(theta) * np.sinc(width * np.cos(theta))
    pair = np.cos(np.pi * length * np.sin(theta) * np.sin(phi - turn))
    return np.where(
        np.cos(phi - turn) > (-1e-12 if on_the_plane else 1e-12), (slot * pair) ** 2, 0.0
    )


def sampled(antenna, grid, phase=True, **details):
    field = antenna.field(grid.point_theta, grid.point_phi)
    values = field if phase else np.abs(field) ** 2
    return Pattern(grid, np.array([FREQUENCY_HZ]), values[None], **details)


def power_pattern(function, grid, **details):
    power = function(grid.point_theta, grid.point_phi)
    return Pattern(grid, np.array([FREQUENCY_HZ]), power[None, :, None], "total", **details)
