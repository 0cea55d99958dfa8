"""The bench file's [mount] table: which axes there are, and how each may move."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from chamber.arrays import Floats
from chamber.drivers import Axis
from chamber.settings import Settings
from chamber.units import Acceleration, Angle, Duration, Speed

MountKind = Literal["roll-over-azimuth", "elevation-over-azimuth", "turntable"]

MOUNT_AXES: dict[MountKind, tuple[Axis, ...]] = {
    "roll-over-azimuth": ("azimuth", "roll"),
    "elevation-over-azimuth": ("azimuth", "elevation"),
    "turntable": ("azimuth",),
}
_USUAL_LIMITS = {
    "azimuth": {"min": -180.0, "max": 180.0},
    "roll": {"min": 0.0, "max": 360.0},
    "elevation": {"min": -90.0, "max": 90.0},
    "probe": {"min": 0.0, "max": 90.0},
}
# Rounding must not put an angle that is on a limit beyond it.
SLACK_DEG = 1e-6


class AxisSettings(Settings):
    """Angles are the mount's. The controller counts sign × angle + offset."""

    min: Angle | None = Field(None, ge=-1e6, le=1e6)
    max: Angle | None = Field(None, ge=-1e6, le=1e6)
    continuous: bool = False
    """It turns without end, so it has no limits and takes the shorter way."""
    wraps: bool = False
    """The controller counts only 0° to 360° and takes the shorter way. Chamber counts the turns."""
    offset: Angle = Field(0.0, ge=-1e6, le=1e6)
    """What the controller reads when the axis is at zero."""
    sign: Literal[1, -1] = 1
    """-1 if the controller counts the other way."""
    speed: Speed = Field(20.0, ge=1e-3)
    """In °/s, as the controller is set up. It predicts times and is not sent."""
    acceleration: Acceleration = Field(20.0, ge=1e-3)
    """In °/s², likewise."""
    tolerance: Angle = Field(0.5, gt=0, le=45)
    """How far from its target the axis may come to rest."""
    resolution: Angle = Field(0.0, ge=0, le=90)
    """The smallest step that it can make."""
    backlash: Angle = Field(0.0, ge=0, le=45)
    """A move down goes this much too far and comes back, so that every move ends going up."""

    @model_validator(mode="after")
    def _limits_make_sense(self) -> Self:
        if self.continuous and (self.min is not None or self.max is not None):
            raise ValueError("a continuous axis has no min or max")
        low, high = self.reach
        if low >= high:
            raise ValueError(f"expected min (with any backlash, {low:g}°) below max ({high:g}°)")
        return self

    @property
    def limits(self) -> tuple[float, float]:
        return (
            -math.inf if self.min is None else self.min,
            math.inf if self.max is None else self.max,
        )

    @property
    def reach(self) -> tuple[float, float]:
        """The angles at which it can measure: there must be room below for the approach."""
        low, high = self.limits
        return low + self.backlash, high

    def to_controller(self, angle: Any) -> Any:
        return self.sign * angle + self.offset

    def from_controller(self, reading: Any) -> Any:
        return (reading - self.offset) * self.sign

    def on_step(self, angle: Any) -> Any:
        """The nearest angle within the limits at which the axis can stop."""
        if not self.resolution:
            return angle
        step, (low, high) = self.resolution, self.limits
        nearest = self.from_controller(np.round(self.to_controller(angle) / step) * step)
        return nearest + step * (nearest < low - SLACK_DEG) - step * (nearest > high + SLACK_DEG)

    def run_up(self, target: float) -> float:
        """Where the last, upward move to this target starts."""
        step = self.resolution
        distance = math.ceil(self.backlash / step) * step if step else self.backlash
        return float(self.on_step(max(target - distance, self.limits[0])))

    def way(self, start: Any, target: Any) -> Any:
        """The signed angle through which it turns."""
        return (target - start + 180) % 360 - 180 if self.continuous else target - start

    def run_time(self, distance: Any) -> Any:
        """Seconds from rest to rest, at a trapezoidal speed. For a number or an array."""
        ramps = self.speed**2 / self.acceleration
        short = 2 * (distance / self.acceleration) ** 0.5
        long = distance / self.speed + self.speed / self.acceleration
        return short * (distance < ramps) + long * (distance >= ramps)


class MountSettings(Settings):
    kind: MountKind = "roll-over-azimuth"
    cuts: Literal["auto", "conical", "great-circle"] = "auto"
    """Conical cuts step the azimuth and sweep the other axis; great circles sweep the azimuth."""
    settle: Duration = Field(0.2, le=3600)
    """The wait after each move, for the swaying to end."""
    stall_time: Duration = Field(5.0, gt=0, le=3600)
    """A move that comes no nearer to its target for this long has stalled."""
    azimuth: AxisSettings = Field(default={}, validate_default=True)
    roll: AxisSettings = Field(default={}, validate_default=True)
    elevation: AxisSettings = Field(default={}, validate_default=True)
    probe: AxisSettings = Field(default={}, validate_default=True)

    @field_validator("azimuth", "roll", "elevation", "probe", mode="before")
    @classmethod
    def _with_usual_limits(cls, table: object, info: ValidationInfo) -> object:
        if isinstance(table, AxisSettings):
            table = table.model_dump(exclude_none=True)
        if not isinstance(table, dict) or table.get("continuous") is True:
            return table
        return {**_USUAL_LIMITS[str(info.field_name)], **table}

    def axis(self, name: Axis) -> AxisSettings:
        settings: AxisSettings = getattr(self, name)
        return settings

    @property
    def probe_angles(self) -> tuple[float, ...]:
        """Horizontal and vertical, within a rotating probe's reach. Empty if there is no pair."""
        low, high = self.probe.reach
        for pair in ((0.0, 90.0), (0.0, -90.0), (180.0, 90.0), (180.0, 270.0)):
            if low - SLACK_DEG <= min(pair) and max(pair) <= high + SLACK_DEG:
                return pair
        return ()

    def move_time(self, start: Mapping[Axis, Any], target: Mapping[Axis, Any]) -> Floats:
        """Seconds for each move and its settling. The axes move at once."""
        there: Any = 0.0
        back: Any = 0.0
        for name, angle in target.items():
            axis = self.axis(name)
            way = axis.way(start[name], angle)
            overshoot = axis.backlash * (way < -SLACK_DEG) if axis.backlash else 0.0
            there = np.maximum(there, axis.run_time(abs(way) + overshoot))
            back = np.maximum(back, axis.run_time(overshoot))
        return np.asarray(there + back + self.settle * (there > 0))
