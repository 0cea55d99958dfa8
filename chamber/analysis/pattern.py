"""The one type that stored runs, live runs and imported files all become."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from chamber.analysis.notice import Notice
from chamber.arrays import Floats, Ints, Values
from chamber.sphere.grid import RingGrid

# What the last axis of the values holds. "theta-phi" has two entries and the others one. "total"
# is the power of both polarisations; "single" is one polarisation that is neither theta nor phi.
Components = Literal["theta-phi", "theta", "phi", "single", "total"]

# What the power in a direction means: a linear ratio over isotropic, or for "eirp" watts.
Scale = Literal["relative", "directivity", "gain", "realized-gain", "eirp"]


@dataclass(frozen=True, eq=False)
class ExtraSamples:
    """Samples off the grid, from a peak search. They never enter the quadrature."""

    theta: Floats
    phi: Floats
    power: Floats
    """Shaped (frequency, sample), on the pattern's scale."""


@dataclass(frozen=True, eq=False)
class Conditions:
    """What is known of how well a pattern was measured. Arrays have one entry a frequency."""

    radius_m: float | None = None
    """The antenna's stated radius."""
    position_error_deg: float | None = None
    """RMS distance on the sphere between where samples were meant to be and where they were."""
    repeats: Values | None = None
    """One direction measured again and again in the scan: (frequency, repeat, part).

    After a repeat of NaN, those of another direction follow.
    """
    scale_uncertainty_db: Floats | None = None
    """The calibration's own 95% uncertainty."""


@dataclass(frozen=True, eq=False)
class Pattern:
    grid: RingGrid
    frequencies_hz: Floats
    """Ascending. NaN where the source does not say."""
    values: Values
    """Shaped (frequency, point, component): complex fields or real powers, NaN if not measured."""
    components: Components = "theta-phi"
    scale: Scale = "relative"
    reflection: Values | None = None
    """S11 at each frequency: complex, or real where only its size is known."""
    reference_impedance_ohm: float = 50.0
    ground_plane: bool = False
    """Nothing radiates beyond theta = 90°, so the upper half is the whole pattern."""
    extra: ExtraSamples | None = None
    conditions: Conditions = Conditions()
    name: str = ""
    warnings: tuple[Notice, ...] = ()

    @property
    def has_phase(self) -> bool:
        return bool(np.iscomplexobj(self.values))

    @property
    def turns_at_poles(self) -> bool:
        """Whether it is E-theta or E-phi alone, whose power at a pole depends on phi."""
        return self.components in ("theta", "phi")

    @cached_property
    def power(self) -> Floats:
        """All components' power together, shaped (frequency, point)."""
        return np.asarray(power_of(self.values).sum(axis=-1))

    def select(self, frequency_indices: Sequence[int] | Ints | slice) -> "Pattern":
        """The same pattern at only these frequencies."""
        chosen = frequency_indices
        picks = chosen if isinstance(chosen, slice) else np.asarray(chosen, np.int64)

        def pick(array: Values | None) -> Values | None:
            return None if array is None else array[picks]

        return replace(
            self,
            frequencies_hz=self.frequencies_hz[picks],
            values=self.values[picks],
            reflection=pick(self.reflection),
            extra=self.extra and replace(self.extra, power=self.extra.power[picks]),
            conditions=replace(
                self.conditions,
                repeats=pick(self.conditions.repeats),
                scale_uncertainty_db=pick(self.conditions.scale_uncertainty_db),
            ),
        )

    def nearest(self, frequencies_hz: Sequence[float] | None) -> "Pattern":
        """At its own frequencies that are nearest to these, or at all."""
        if frequencies_hz is None:
            return self
        return self.select(nearest_indices(self.frequencies_hz, frequencies_hz))


def nearest_indices(available_hz: Floats, wanted_hz: Sequence[float]) -> list[int]:
    distances = (np.nan_to_num(abs(available_hz - one), nan=np.inf) for one in wanted_hz)
    return sorted({int(distance.argmin()) for distance in distances})


def power_of(values: Values) -> Floats:
    """The power of fields; powers are returned as they are."""
    return np.asarray(values.real**2 + values.imag**2 if np.iscomplexobj(values) else values)


def field_of(values: Values) -> Values:
    """The size of the field that powers stand for; fields are returned as they are."""
    return values if np.iscomplexobj(values) else np.sqrt(np.maximum(values, 0))
