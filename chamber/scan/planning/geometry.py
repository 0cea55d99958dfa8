"""Between directions on the sphere and the angles of the mount's axes. All in degrees."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from chamber.arrays import Bools, Floats
from chamber.drivers import Axis
from chamber.scan.settings.bench import BenchSettings
from chamber.scan.settings.mount import SLACK_DEG, AxisSettings, MountKind, MountSettings


@dataclass(frozen=True)
class Pose:
    angles: dict[Axis, float]
    basis_deg: float
    """The first port reads Eθ cos(basis) + Eφ sin(basis)."""


@dataclass(frozen=True, eq=False)
class Aim:
    """One way to turn each of many directions towards the probe."""

    angles: dict[Axis, Floats]
    basis_deg: Floats
    reachable: Bools

    def or_else(self, other: "Aim", wanted: Bools | bool = True) -> "Aim":
        """This way where it is wanted and can be had, or is the only one; elsewhere the other."""
        mine = self.reachable & (wanted | ~other.reachable)
        return Aim(
            {name: np.where(mine, own, other.angles[name]) for name, own in self.angles.items()},
            np.where(mine, self.basis_deg, other.basis_deg),
            self.reachable | other.reachable,
        )


def aims(mount: MountSettings, theta: Floats, phi: Floats) -> tuple[Aim, Aim]:
    """The two ways to each direction: plainly, and with the upper axis turned over."""
    if mount.kind == "elevation-over-azimuth":
        azimuth, elevation, basis = _azimuth_elevation(theta, phi)
        over: dict[Axis, Floats] = {
            "azimuth": _signed(180 - azimuth),
            "elevation": _signed(elevation + 180),
        }
        return (
            _within_limits(mount, {"azimuth": azimuth, "elevation": elevation}, basis),
            _within_limits(mount, over, (basis + 180) % 360),
        )
    level, opposite = np.zeros_like(theta), np.full_like(theta, 180.0)
    if mount.kind == "turntable":
        front, back = (np.abs(_signed(phi - side)) < SLACK_DEG for side in (0, 180))
        return (
            _within_limits(mount, {"azimuth": theta}, level, front),
            _within_limits(mount, {"azimuth": 0.0 - theta}, opposite, back),
        )
    return (
        _within_limits(mount, {"azimuth": theta, "roll": phi % 360}, level),
        _within_limits(mount, {"azimuth": 0.0 - theta, "roll": (phi + 180) % 360}, opposite),
    )


def poses(
    bench: BenchSettings, theta_deg: float, phi_deg: float, near: Mapping[Axis, float]
) -> list[Pose]:
    """The steps that measure one direction, by the quicker way. Empty if it is out of reach."""
    mount = bench.mount
    ways = [
        Pose(
            {name: float(mount.axis(name).on_step(at[0])) for name, at in aim.angles.items()},
            float(aim.basis_deg[0]),
        )
        for aim in aims(mount, np.array([float(theta_deg)]), np.array([float(phi_deg)]))
        if aim.reachable[0]
    ]
    if not ways:
        return []
    start = {name: near.get(name, 0.0) for name in bench.axes}
    pose = min(ways, key=lambda way: float(mount.move_time(start, way.angles)))
    if "probe" not in start:
        return [pose]
    return [
        Pose({**pose.angles, "probe": probe}, (pose.basis_deg + probe) % 360)
        for probe in sorted(mount.probe_angles, key=lambda probe: abs(probe - start["probe"]))
    ]


def directions(kind: MountKind, angles: Mapping[Axis, ArrayLike]) -> tuple[Floats, Floats]:
    """The theta and phi at which the probe is, seen from the antenna."""
    azimuth = np.asarray(angles["azimuth"], dtype=float)
    if kind == "elevation-over-azimuth":
        az, el = np.radians(azimuth), np.radians(np.asarray(angles["elevation"], dtype=float))
        x, y, z = np.sin(az), np.cos(az) * np.sin(el), np.cos(az) * np.cos(el)
        return np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x)) % 360
    theta = _signed(azimuth)
    roll = np.asarray(angles["roll"] if kind == "roll-over-azimuth" else 0.0, dtype=float)
    return np.abs(theta), (roll + 180 * (theta < 0)) % 360


def into_reach(axis: AxisSettings, angles: Floats) -> tuple[Floats, Bools]:
    """Each angle moved into reach by the fewest whole turns, and whether it got there."""
    if axis.continuous:
        return angles, np.ones(angles.shape, dtype=bool)
    low, high = axis.reach
    up = np.maximum(np.ceil((low - SLACK_DEG - angles) / 360), 0)
    down = np.maximum(np.ceil((angles - high - SLACK_DEG) / 360), 0)
    turned = angles + 360 * (up - down)
    inside = (turned >= low - SLACK_DEG) & (turned <= high + SLACK_DEG)
    return np.clip(turned, low, high), inside


def _azimuth_elevation(theta: Floats, phi: Floats) -> tuple[Floats, Floats, Floats]:
    """With the elevation within ±90°, and the angle from θ̂ towards φ̂ of the horizontal."""
    sin_t, cos_t = np.sin(np.radians(theta)), np.cos(np.radians(theta))
    sin_p, cos_p = np.sin(np.radians(phi)), np.cos(np.radians(phi))
    x, y, z = sin_t * cos_p, (sin_t * sin_p).round(14), cos_t.round(14)
    side = np.where(z < 0, -1.0, 1.0)
    el = np.arctan2(side * y, np.abs(z))
    az = np.arctan2(x.round(14) + 0.0, side * np.hypot(y, z))
    h_x, h_y, h_z = np.cos(az), -np.sin(az) * np.sin(el), -np.sin(az) * np.cos(el)
    along_theta = (h_x * cos_p + h_y * sin_p) * cos_t - h_z * sin_t
    along_phi = h_y * cos_p - h_x * sin_p
    basis = np.degrees(np.arctan2(along_phi, along_theta)).round(9) % 360
    return np.degrees(az).round(9), np.degrees(el).round(9) + 0.0, basis


def _within_limits(
    mount: MountSettings,
    angles: Mapping[Axis, Floats],
    basis: Floats,
    possible: Bools | bool = True,
) -> Aim:
    fitted, reachable = {}, np.full(basis.shape, possible)
    for name, wanted in angles.items():
        fitted[name], inside = into_reach(mount.axis(name), wanted)
        reachable &= inside
    return Aim(fitted, basis, reachable)


def _signed(angle: Floats) -> Floats:
    """Above −180° and up to 180°."""
    return np.asarray(180 - (180 - angle) % 360)
