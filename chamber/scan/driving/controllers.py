"""The bench's positioners as one, in the mount's angles: offsets, signs and whole turns."""

import logging
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from chamber.drivers import Axis, BadReadingError, KnowsLimits, Positioner, Stopped
from chamber.errors import InputError
from chamber.scan.driving.turns import TurnCounter
from chamber.scan.settings.mount import MountSettings

log = logging.getLogger(__name__)

Angles = dict[Axis, float]

_LARGEST_READING_DEG = 1e9


class Controllers:
    def __init__(
        self, mount: MountSettings, positioners: Sequence[Positioner], state_file: Path | None
    ) -> None:
        self.positioners = [(positioner, tuple(positioner.axes)) for positioner in positioners]
        self.axes = tuple(name for _, names in self.positioners for name in names)
        if twice := [name for name in self.axes if self.axes.count(name) > 1]:
            raise InputError(
                f"Two positioners drive the {twice[0]} axis. Give each its own `axes`."
            )
        self._settings = {name: mount.axis(name) for name in self.axes}
        self._turns = TurnCounter(state_file)
        self.angles: Angles = {}
        self.talking_to: Positioner | None = None

    def start(self, targets: Angles) -> None:
        for name, target in targets.items():
            if self._settings[name].wraps:
                self._turns.note(name, target)
        for positioner, names in self.positioners:
            own = {}
            for name in names:
                if name in targets:
                    axis = self._settings[name]
                    angle = axis.to_controller(targets[name])
                    own[name] = angle % 360 if axis.wraps else angle
            if own:
                self.talking_to = positioner
                positioner.start_move(own)

    def read(self) -> bool:
        """Update `angles`, and say whether anything moves."""
        angles, moving = {}, False
        for positioner, names in self.positioners:
            self.talking_to = positioner
            status = positioner.status()
            moving = moving or status.moving
            for name in names:
                axis, reading = self._settings[name], status.angles.get(name, math.nan)
                if not abs(reading) < _LARGEST_READING_DEG:
                    raise BadReadingError(f"The positioner gave {reading} as the {name} angle.")
                angles[name] = axis.from_controller(reading) + 0.0
                if axis.wraps:
                    angles[name] = self._turns.unwrap(name, angles[name], axis)
        self.angles = angles
        return moving

    def stop(self) -> list[Positioner]:
        deaf = []
        for positioner, names in self.positioners:
            try:
                positioner.stop()
            except (Exception, Stopped) as error:
                log.warning("could not stop %s: %s", " and ".join(names), error)
                deaf.append(positioner)
        return deaf

    def own_limits(self, name: Axis) -> tuple[float, float] | None:
        positioner = next(one for one, names in self.positioners if name in names)
        self.talking_to = positioner
        return positioner.limits().get(name) if isinstance(positioner, KnowsLimits) else None

    def require(self, names: Iterable[Axis]) -> None:
        for name in names:
            if name not in self._settings:
                raise InputError(
                    f"No positioner drives the {name} axis: the bench has {', '.join(self.axes)}. "
                    "Check `axes` in [positioner], `kind` in [mount] and `polarisation` in [probe]."
                )
