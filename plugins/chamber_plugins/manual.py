"""Axes with no motor: the operator turns them when asked."""

from collections.abc import Collection, Mapping

from pydantic import Field

from chamber.drivers import Axis, Context, Driver, MotionStatus, Settings, hookimpl


class ManualSettings(Settings):
    axes: tuple[Axis, ...] = Field(default=("roll",), min_length=1)
    """The axes that are turned by hand."""


class Manual:
    def __init__(self, settings: ManualSettings, context: Context) -> None:
        self._axes = settings.axes
        self._ask = context.ask
        self._confirmed: dict[Axis, float] = {}

    @property
    def axes(self) -> Collection[Axis]:
        return self._axes

    def open(self) -> None:
        """There is no link, and what the operator has confirmed stays true."""

    def close(self) -> None:
        pass

    def identify(self) -> str:
        return "turned by hand"

    def start_move(self, targets: Mapping[Axis, float]) -> None:
        turns = {
            axis: angle
            for axis, angle in targets.items()
            if axis not in self._confirmed or _shown(angle) != _shown(self._confirmed[axis])
        }
        if turns:
            # If the question is never answered, these axes could be anywhere.
            self._confirmed = {a: at for a, at in self._confirmed.items() if a not in turns}
            wanted = " and ".join(f"{axis} to {_shown(angle)}" for axis, angle in turns.items())
            self._ask(f"Turn {wanted} by hand.")
        self._confirmed.update(targets)

    def status(self) -> MotionStatus:
        return MotionStatus({axis: self._confirmed.get(axis, 0.0) for axis in self._axes}, False)

    def stop(self) -> None:
        pass


def _shown(angle: float) -> str:
    return f"{round(angle, 2) + 0.0:g}°"


@hookimpl
def chamber_positioners() -> list[Driver[ManualSettings, Manual]]:
    return [Driver("manual", "Axes that the operator turns by hand", ManualSettings, Manual)]
