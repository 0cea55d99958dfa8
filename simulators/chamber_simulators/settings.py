"""The bench file's [simulator] table."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from chamber.drivers import Angle, Axis, Duration, Frequency, Length, Settings
from chamber.settings import RelativePath
from chamber.units import Acceleration, Decibels, Speed

AntennaName = Literal[
    "beam",
    "short-dipole",
    "half-wave-dipole",
    "patch",
    "dich-array",
    "circular",
    "horn",
    "multi-beam",
    "dipoles",
]


def _for_both_ports(value: object) -> object:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError("expected one value, or a list of two: one for each port")
    return value


Rate = Annotated[float, Field(ge=0, le=1)]
Offset = Annotated[Length, Field(ge=-1e6, le=1e6)]


class Turn(Settings):
    """The antenna is spun about its z axis, which is then pointed at (theta, phi)."""

    theta: Angle = 0.0
    phi: Angle = 0.0
    spin: Angle = 0.0


class FaultSettings(Settings):
    timeout_rate: Rate = 0.0
    """Share of instrument calls that time out."""
    drop_rate: Rate = 0.0
    """Share of calls that drop the link, which loses the receiver's configuration."""
    invalid_rate: Rate = 0.0
    """Share of sweeps and position readings that hold NaN or 9.91e37."""
    stall_at_move: int | None = Field(None, ge=1)
    """This move, counted from 1, stops half way with no alarm."""
    limit_at_move: int | None = Field(None, ge=1)
    """This move, counted from 1, meets a limit switch half way."""
    fail_after_sweeps: int | None = Field(None, ge=0)
    """After this many sweeps the receiver refuses to measure."""
    disk_full_after_sweeps: int | None = Field(None, ge=0)
    """After this many sweeps the database cannot grow, until the scan has halted."""
    zero_shift: dict[Axis, Angle] = Field(default_factory=dict)
    """How far each axis really is beyond the angle that it reports, until it is homed."""


class SimulatorSettings(Settings):
    antenna: AntennaName = "beam"
    file: RelativePath | None = None
    """The CSV file of Hertzian dipoles, for the antenna "dipoles"."""
    design_frequency: Frequency | None = None
    """Fixes a built-in antenna's size. Without it, the antenna is scaled to every frequency."""
    turn: Turn = Turn()
    """How the antenna sits on the mount."""
    shift: tuple[Offset, Offset, Offset] = (0.0, 0.0, 0.0)
    """From the mount's origin to the antenna's centre, as x, y, z."""
    efficiency: float = Field(1.0, gt=0, le=1)
    """Radiation efficiency."""
    reflection: float = Field(0.0, ge=0, lt=1)
    """|S11| at the antenna's port."""
    reflection_phase: Angle = 0.0
    resonance: Frequency | None = None
    """Where the antenna's reflection is as given. Away from it, a series reactance adds to it."""
    quality_factor: float = Field(10.0, gt=0, le=1e6)
    """Of that resonance."""
    transmit_power_dbm: Decibels | None = None
    """Makes the antenna an active device fed with this power. The receiver then reads watts."""

    phase: bool = True
    """False makes the receiver give power only."""
    snr_db: Decibels | None = None
    """The pattern's peak over the noise in each port. Without it there is no noise."""
    seed: int = Field(0, ge=0)
    drift_db_per_hour: float = Field(0.0, ge=-100, le=100)
    drift_deg_per_hour: float = Field(0.0, ge=-1e6, le=1e6)
    sweep_time: Duration = Field(0.1, le=86400)

    distance: Length | None = Field(None, ge=1e-3, le=1e6)
    """The true range length. By default that of [range], or 3 m."""
    probe_gain_dbi: Decibels | None = None
    """The probe's true gain. By default that of [range], or 10 dBi."""
    cable_loss_db: Annotated[tuple[Decibels, Decibels], BeforeValidator(_for_both_ports)] | None = (
        None
    )
    """The true loss, for both ports or for each. By default that of [range], or none."""
    cable_phase: Annotated[tuple[Angle, Angle], BeforeValidator(_for_both_ports)] = (0.0, 0.0)
    """The phase that the cables add, for both ports or for each."""
    standard_gain_dbi: Decibels = 15.0
    """Realized gain of the gain standard."""
    second_gain_dbi: Decibels = 7.0
    """Realized gain of the second antenna of a three-antenna calibration."""
    operator: bool = False
    """True asks the operator before an antenna is changed or turned, as a real bench does."""

    speed: Speed | None = Field(None, ge=1e-3)
    """Of every axis, in °/s. By default that of [mount], or 20."""
    acceleration: Acceleration | None = Field(None, ge=1e-3)
    """Of every axis, in °/s². By default that of [mount], or 20."""
    instant_mount: bool = False
    """True makes every move take no time."""
    backlash: Angle = Field(0.0, ge=0, le=45)
    """After moving down, an axis rests this far above the angle that it reports."""
    position_error: Angle = Field(0.0, ge=0, le=45)
    """Standard deviation of the unreported error with which each move ends."""

    speedup: float | None = Field(None, ge=0.01, le=1e9)
    """1 is real time. Without it, simulated time costs no real time."""
    journal: RelativePath | None = None
    """A file that gains a line of JSON for each move, halt, fault and switch of the source."""
    faults: FaultSettings = FaultSettings()

    @model_validator(mode="after")
    def _file_goes_with_dipoles(self) -> Self:
        if self.antenna == "dipoles" and self.file is None:
            raise ValueError('antenna = "dipoles" needs `file`, the CSV file that lists them')
        if self.antenna != "dipoles" and self.file is not None:
            raise ValueError('`file` is read only with antenna = "dipoles"')
        if self.antenna == "dipoles" and self.design_frequency is not None:
            raise ValueError("`design_frequency` is for built-in antennas: a file fixes its size")
        return self
