"""What a positioner and a receiver must do. One thread makes every call."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol, runtime_checkable

from chamber.arrays import Complexes, Floats, Values

Axis = Literal["azimuth", "roll", "elevation", "probe"]


class Instrument(Protocol):
    def open(self) -> None:
        """Connect, and move nothing. After a fault it is called again, following close."""

    def close(self) -> None:
        """Disconnect. Never raises, and is safe when not open."""

    def identify(self) -> str:
        """Make, model and serial number, as far as the instrument gives them."""


@dataclass(frozen=True)
class MotionStatus:
    angles: Mapping[Axis, float]
    """Every axis, in degrees as the controller counts them."""
    moving: bool
    """True from the return of start_move until every axis is at rest."""


class Positioner(Instrument, Protocol):
    @property
    def axes(self) -> Collection[Axis]:
        """The axes that this controller drives. Known before open."""

    def start_move(self, targets: Mapping[Axis, float]) -> None:
        """Start the named axes towards these absolute angles, and return without waiting."""

    def status(self) -> MotionStatus:
        """Raises MotionError on a limit switch or an alarm."""

    def stop(self) -> None:
        """Halt every axis now. A later start_move must work."""


@runtime_checkable
class Homing(Protocol):
    """A positioner that can find its own zero."""

    def start_homing(self) -> None:
        """Return without waiting. The status says moving until homing has ended."""


@runtime_checkable
class KnowsLimits(Protocol):
    """A positioner whose controller has travel limits of its own."""

    def limits(self) -> Mapping[Axis, tuple[float, float]]:
        """Lowest and highest angle, for the axes that have them."""


@dataclass(frozen=True, eq=False)
class SweepSetup:
    """What a receiver will measure, as read back from it."""

    frequencies_hz: Floats
    """The instrument's own, one for each that was asked for."""
    sweep_time_s: float
    ports: int = 1
    """Two for a dual-polarised probe: horizontal, then vertical."""
    phase: bool = True
    unit: Literal["ratio", "watt"] = "ratio"
    """A ratio is S21, or |S21|² with no phase. An absolute receiver gives watts."""
    settings: Mapping[str, str | float] = field(default_factory=dict)
    """Those that a calibration depends on, such as power and bandwidth."""


class Receiver(Instrument, Protocol):
    def configure(self, frequencies_hz: Floats) -> SweepSetup:
        """Set up for these ascending frequencies, and switch the source on."""

    def sweep(self) -> Values:
        """One sweep begun after this call, shaped (frequency, port): fields or linear powers."""

    def stop(self) -> None:
        """Abandon any sweep and switch the source off. Configure comes before the next sweep."""


@runtime_checkable
class MeasuresReflection(Protocol):
    """A receiver that can measure the antenna's S11."""

    def reflection(self) -> Complexes | None:
        """S11 at the configured frequencies, or None where it is not set up to measure it."""


@dataclass(frozen=True)
class Arrangement:
    """What the operator has put on the range. The default is an ordinary scan."""

    on_mount: Literal["antenna", "standard", "second", "twin"] = "antenna"
    """All but the antenna under test look along +z, polarised along x. A twin is like the probe."""
    turned_deg: float = 0.0
    """How far the antenna on the mount is turned by hand, in the sense of roll."""
    as_probe: Literal["probe", "second"] = "probe"
    probe_deg: float = 0.0
    """How far the probe is turned by hand, from horizontal towards vertical."""
    through_port: int | None = None
    """The source's cable is joined to this port's cable, with no antennas between."""


@runtime_checkable
class StandsInForOperator(Protocol):
    """A simulated receiver, which changes its own range where a person would be asked to."""

    def arrange(self, arrangement: Arrangement, instruction: str) -> None: ...
