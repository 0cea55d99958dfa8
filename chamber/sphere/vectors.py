"""Directions as angles and as unit vectors, whose last axis is x, y, z."""

import numpy as np

from chamber.arrays import Bools, Floats


def unit_vectors(theta: Floats, phi: Floats) -> Floats:
    sine = np.sin(theta)
    return np.stack([sine * np.cos(phi), sine * np.sin(phi), np.cos(theta)], axis=-1)


def tangents(theta: Floats, phi: Floats) -> tuple[Floats, Floats]:
    """Theta-hat and phi-hat."""
    phi_hat = np.stack([-np.sin(phi), np.cos(phi), np.zeros_like(phi)], axis=-1)
    return unit_vectors(theta + np.pi / 2, phi), phi_hat


def angles(vectors: Floats) -> tuple[Floats, Floats]:
    x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x) % (2 * np.pi)


def displaced(theta: Floats, phi: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Steps in the tangent plane, whose last axis is along theta-hat and along phi-hat."""
    theta_hat, phi_hat = tangents(theta, phi)
    return angles(unit_vectors(theta, phi) + steps[..., :1] * theta_hat + steps[..., 1:] * phi_hat)


def folded(theta: Floats) -> tuple[Floats, Bools]:
    """Theta within 0..π, and where that puts it on the far side of a pole."""
    turned = theta % (2 * np.pi)
    beyond = turned > np.pi
    return np.where(beyond, 2 * np.pi - turned, turned), beyond


def at_pole(theta: Floats) -> Bools:
    return np.asarray(np.abs(np.sin(theta)) < 1e-9)
