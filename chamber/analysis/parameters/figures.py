"""The parameters, and the options they take. These models are also their JSON."""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from chamber.settings import Settings

# "x" and "y" are Ludwig's third definition; "right" and "left" are circular, in the IEEE's sense.
Component = Literal["theta", "phi", "x", "y", "right", "left"]
CoPolar = Annotated[Literal["auto", Component], BeforeValidator(lambda name: str(name).lower())]
Kind = Literal["isotropic", "omnidirectional", "pencil", "fan"]
Sense = Literal["right", "left", "linear"]
Theta = Annotated[float, Field(ge=0, le=180)]


class ParameterOptions(Settings):
    co_polar: CoPolar = "auto"
    """The polarisation that is wanted. "auto" follows the field at the peak."""
    cone_deg: float | None = Field(None, gt=0, le=180)
    """Half-angle of the cone for beam efficiency. By default it reaches the first nulls."""
    theta_bands_deg: tuple[tuple[Theta, Theta], ...] = Field(
        ((0, 90), (90, 180), (60, 120), (45, 135)), max_length=32
    )
    """The bands of theta in which to total the power."""
    aperture_area_m2: float | None = Field(None, gt=0)
    """The physical area, for aperture efficiency."""
    vswr_limit: float = Field(2.0, gt=1)
    """The impedance bandwidth is where VSWR stays below this."""
    gain_drop_db: float = Field(3.0, gt=0)
    """The gain bandwidth is where gain stays within this of its highest value."""
    axial_ratio_limit_db: float = Field(3.0, gt=0)
    """The axial-ratio bandwidth is where the axial ratio at the peak stays below this."""

    @field_validator("theta_bands_deg")
    @classmethod
    def _ascending(cls, bands: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if any(start >= stop for start, stop in bands):
            raise ValueError("each band must go from a lower theta to a higher one")
        return bands


class _Figures(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Beamwidth(_Figures):
    width_deg: float
    from_deg: float
    """The edges, as angles along the cut. `to_deg` is `from_deg + width_deg`, even past 180°."""
    to_deg: float


class Lobe(_Figures):
    kind: Literal["main", "side", "back"]
    angle_deg: float
    level_db: float
    """Relative to the cut's maximum."""


class Beam(_Figures):
    """The beam as one cut shows it. What is unknown is None, and `absent` says why."""

    cut: str
    """The cut's name, such as "E-plane" or "phi = 90°"."""
    heading_deg: float | None = None
    """For a plane through the peak: its direction there, from theta-hat towards phi-hat."""
    peak_deg: float | None = None
    half_power: Beamwidth | None = None
    ten_db: Beamwidth | None = None
    twenty_db: Beamwidth | None = None
    first_null: Beamwidth | None = None
    side_lobe_level_db: float | None = None
    """The highest side lobe, relative to the cut's maximum: negative."""
    front_to_back_db: float | None = None
    ripple_db: float | None = None
    """Maximum over minimum, for a cut that never falls to half power."""
    lobes: list[Lobe] = []
    absent: dict[str, str] = {}


class Partial(_Figures):
    """One polarisation's part, in the direction of the peak."""

    share: float
    """Of the power in that direction. A share of 0 has no figures in dB."""
    directivity_dbi: float | None = None
    gain_dbi: float | None = None
    realized_gain_dbi: float | None = None


class ThetaBand(_Figures):
    from_deg: float
    to_deg: float
    share: float
    """Of the radiated power."""
    power_dbm: float | None = None
    """Where the total radiated power is known."""


class Estimates(_Figures):
    """Directivity estimated from cuts alone. Any of these can be several dB wrong."""

    kraus_dbi: float | None = None
    tai_pereira_dbi: float | None = None
    four_half_planes_dbi: float | None = None


class Polarisation(_Figures):
    """In the direction of the peak."""

    co_polar: str | None = None
    """The polarisation taken as wanted."""
    cross_polar_discrimination_db: float | None = None
    axial_ratio_db: float | None = None
    sense: Sense | None = None
    tilt_deg: float | None = None
    """Of the major axis, within -90° to 90°, turning from theta-hat towards phi-hat."""
    tilt_from: Literal["theta", "x"] | None = None
    """Where tilt is zero: along Ludwig's x within 45° of a pole, elsewhere along theta-hat."""
    poincare_longitude_deg: float | None = None
    poincare_latitude_deg: float | None = None
    """Left-handed is north."""
    loss_factor: float | None = None
    """The polarisation loss factor against a wave of the wanted polarisation."""


class Port(_Figures):
    reflection: float | None = None
    """The size of S11."""
    return_loss_db: float | None = None
    vswr: float | None = None
    mismatch_loss_db: float | None = None
    resistance_ohm: float | None = None
    reactance_ohm: float | None = None
    radiation_resistance_ohm: float | None = None
    loss_resistance_ohm: float | None = None


class Parameters(_Figures):
    """The parameters at one frequency. What is unknown is None or empty, and `absent` says why."""

    kind: Kind | None = None
    beams: list[Beam] = []
    """In the principal planes through the peak, or in each cut of cut-only data."""
    side_lobe_level_db: float | None = None
    """The highest among `beams`."""
    front_to_back_db: float | None = None
    beam_solid_angle_sr: float | None = None
    beam_efficiency: float | None = None
    cone_deg: float | None = None
    """The half-angle about the peak that `beam_efficiency` is for."""
    theta_bands: list[ThetaBand] = []
    partials: dict[Component, Partial] = {}
    estimates: Estimates = Estimates()
    polarisation: Polarisation = Polarisation()
    effective_area_m2: float | None = None
    lossless_effective_area_m2: float | None = None
    """From directivity instead of gain."""
    aperture_efficiency: float | None = None
    port: Port = Port()
    absent: dict[str, str] = {}
    """By field: "kind", "port.vswr", or "port" for the whole group."""


class FrequencyBand(_Figures):
    limit: str
    """What holds within it, such as "VSWR ≤ 2"."""
    from_hz: float
    to_hz: float
    ratio: float
    percent: float
    """Of the frequency midway between the edges."""
    at_least: bool
    """The limit still holds where the data ends, so the true band may be wider."""


class Bandwidth(_Figures):
    """Each band is the unbroken one around the best frequency."""

    impedance: FrequencyBand | None = None
    gain: FrequencyBand | None = None
    axial_ratio: FrequencyBand | None = None
    absent: dict[str, str] = {}
