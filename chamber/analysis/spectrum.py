"""The spectra of a pattern at one frequency, and what their tails say of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chamber.analysis.extent import MOST_MISSING, Coverage, coverage_of
from chamber.analysis.noise import (
    most_noise,
    noise_along_rings,
    noise_in_field,
    noise_in_power,
    noise_in_repeats,
)
from chamber.analysis.pattern import Pattern
from chamber.analysis.tail import Tail
from chamber.analysis.total_power import mean_power
from chamber.arrays import Floats, Values
from chamber.sphere.centring import centred
from chamber.sphere.fitting import can_fit, fit
from chamber.sphere.grids import is_compact
from chamber.sphere.maximum import total_power
from chamber.sphere.poles import single_poles
from chamber.units import SPEED_OF_LIGHT

# Shares of a spectrum's energy in its tail: too little to matter, and little enough to interpolate.
_ROUNDING = 1e-12
_DEAD = 1e-9
_FADED = 1e-5
_MOST_IN_A_TAIL = 0.03
# Aliasing looks like noise. What would be noise within 20 dB of the peak, and would make up most
# of the pattern's variation, is taken for aliasing unless repeated readings show it too.
_LOUDEST_NOISE = 0.01
_FLATTEST_NOISE = 0.25
# Two estimates of one noise may differ by this factor.
_SAME_NOISE = 4
# More of the samples than this at the lowest level make a floor rather than a null.
_WIDEST_NULL = 0.15


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Each part is worked out when first needed. Powers are in units of the largest sample."""

    pattern: Pattern
    index: int

    @cached_property
    def coverage(self) -> Coverage:
        return coverage_of(self.pattern, self.index)

    @cached_property
    def unit(self) -> float:
        """The largest sample's power on the pattern's scale, or 1 if nothing is above zero."""
        power = total_power(self.pattern.values[self.index])
        return float(power.max(where=self.coverage.measured, initial=0)) or 1.0

    @cached_property
    def values(self) -> Values:
        """Shaped (point, component), and NaN where not measured."""
        values = self.pattern.values[self.index].astype(complex if self.has_phase else float)
        values[~self.coverage.measured] = np.nan
        return np.asarray(values * self.unit ** (-0.5 if self.has_phase else -1))

    @cached_property
    def samples(self) -> Floats:
        """The power at each point."""
        return total_power(self.values)

    @property
    def has_phase(self) -> bool:
        return self.pattern.has_phase

    @property
    def stated_size(self) -> float | None:
        """The antenna's stated radius times the wavenumber."""
        radius_m = self.pattern.conditions.radius_m
        frequency_hz = float(self.pattern.frequencies_hz[self.index])
        if radius_m is None or not frequency_hz > 0:
            return None
        return 2 * np.pi * radius_m * frequency_hz / SPEED_OF_LIGHT

    @cached_property
    def power(self) -> Tail | None:
        """None where the samples are not spread well enough for a series."""
        if self.coverage.extent == "cuts" or not can_fit(self.coverage.whole):
            return None
        whole, power = self.coverage.whole, self.coverage.laid_out(self.samples[:, None])
        return Tail(fit(whole, power, one_polarisation=self.pattern.turns_at_poles))

    @cached_property
    def mean(self) -> float:
        """The power over the whole sphere, by the best rule and with its noise."""
        grid, samples = self.pattern.grid, self.samples
        if self.pattern.turns_at_poles and self.power:
            # The one reading at a pole is not the mean round it.
            poles = single_poles(grid)
            series, samples = self.power.series, samples.copy()
            rings = series.on_rings(grid.theta[poles])
            samples[grid.starts[poles]] = rings[:, series.phi_limit, 0].real
        return mean_power(samples, self.coverage)

    @property
    def power_suffices(self) -> bool:
        return self.power is not None and self.power.share < _DEAD

    @property
    def field(self) -> Tail | None:
        """Of the field about the antenna's own centre. Needs phase and both polarisations."""
        return self._centred_field[0]

    @property
    def shift(self) -> Floats:
        """The field is its series times exp(j shift·r̂)."""
        return self._centred_field[1]

    @cached_property
    def noise(self) -> float:
        """The noise power in each component of a sample."""
        if self.power is None or self.coverage.missing > MOST_MISSING:
            return self._noise_in_repeats or 0.0
        if self.power_suffices:
            return 0.0
        noise, tail = self._noise_in_tail(self.power)
        if self._noise_in_repeats is not None:
            return min(noise, _SAME_NOISE * self._noise_in_repeats)
        if tail is self.power and is_compact(self.coverage.whole) and not tail.is_a_floor:
            # Here the power's tail holds detail. Only a beam leaves a dark region to show noise.
            return noise if np.nanmedian(self.samples) < 2 * _LOUDEST_NOISE else 0.0
        return 0.0 if noise > _LOUDEST_NOISE and tail.flatness > _FLATTEST_NOISE else noise

    def _noise_in_tail(self, power: Tail) -> tuple[float, Tail]:
        """The field shows noise more surely, unless its phase is unsteady or undersampled."""
        coverage = self.coverage
        ceiling = most_noise(self.samples[coverage.measured], self.components)
        if coverage.missing:
            # The rim of a hole makes the whole series rough.
            along = noise_along_rings(self.pattern.grid, self.samples)
            ceiling = min(ceiling, along)
        laid = coverage.laid_out(self.samples[:, None])
        in_power = noise_in_power(coverage.whole, power, laid, self.components)
        in_field = noise_in_field(coverage.whole, self.field) if self.field else np.inf
        if self.field and in_field < _SAME_NOISE * min(in_power, ceiling):
            return min(in_field, ceiling), self.field
        return min(in_power, ceiling), power

    @cached_property
    def noise_is_certain(self) -> bool:
        """Whether `noise` was seen as such. Otherwise it is a bound, and may be fine detail."""
        if self._noise_in_repeats is not None or not self.noise:
            return True
        # The power of a large antenna fills the compact grid's spectrum, often as evenly as noise.
        whole = self.coverage.whole
        filled = is_compact(whole) and 2 * (self.stated_size or 0) > whole.rings / 2
        if self.field and self._is_white(self.field) and self.is_noise(self.field):
            return True
        tails = [self.field] if filled else [self.power, self.field]
        return any(tail and tail.is_a_floor and self.is_noise(tail) for tail in tails)

    def _is_white(self, field: Tail) -> bool:
        """Whether the tail is as rough everywhere, as noise is and an aliased beam is not."""
        noise = noise_in_field(self.coverage.whole, field)
        everywhere = _SAME_NOISE * noise > field.level * field.series.energy.size
        return everywhere and (field.is_a_floor or (field.is_level and noise < _LOUDEST_NOISE))

    def has_faded(self, tail: Tail) -> bool:
        """Whether the spectrum dies away, or sinks into the noise, before the grid's limit."""
        if tail.share > (_ROUNDING**2 if self._is_cut_off else _MOST_IN_A_TAIL):
            return False
        return tail.share * tail.beyond**2 < _FADED or self.is_noise(tail)

    @cached_property
    def _is_cut_off(self) -> bool:
        """Much of it lies on a flat floor, as below a horizon, where any ripple would show."""
        return bool(np.mean(self.samples <= np.nanmin(self.samples) + _ROUNDING) > _WIDEST_NULL)

    def is_noise(self, tail: Tail) -> bool:
        return bool(tail.level < _SAME_NOISE * self.noise_energy(tail) / tail.series.energy.size)

    def noise_energy(self, tail: Tail) -> float:
        """The mean square that noise adds to a series."""
        if tail.series.is_field:
            return 2 * self.noise
        level = abs(tail.series.coefficients[0, tail.series.phi_limit, 0])
        return 2 * self.noise * float(level)

    @cached_property
    def _centred_field(self) -> tuple[Tail | None, Floats]:
        pattern, whole = self.pattern, self.coverage.whole
        usable = self.has_phase and pattern.components == "theta-phi" and not pattern.ground_plane
        if not usable or self.power is None:
            return None, np.zeros(3)
        field = self.coverage.laid_out(self.values)
        plain = Tail(fit(whole, field))
        # No shift would lessen noise.
        if plain.share < _DEAD or self._is_white(plain):
            return plain, np.zeros(3)
        series, shift = centred(whole, field)
        return min((plain, np.zeros(3)), (Tail(series), shift), key=lambda pair: pair[0].share)

    @property
    def components(self) -> int:
        """How many polarisations add their noise to a sample."""
        return 2 if self.pattern.components in ("theta-phi", "total") else 1

    @cached_property
    def repeats(self) -> list[Values]:
        """The readings of each reference direction, shaped (repeat, component)."""
        if self.pattern.conditions.repeats is None:
            return []
        repeats = self.pattern.conditions.repeats[self.index]
        repeats = repeats * self.unit ** (-0.5 if np.iscomplexobj(repeats) else -1)
        read = np.isfinite(repeats).all(axis=1)
        series = np.split(repeats[read], np.flatnonzero(np.diff(np.flatnonzero(read)) > 1) + 1)
        return [readings for readings in series if len(readings) > 1]

    @cached_property
    def _noise_in_repeats(self) -> float | None:
        return noise_in_repeats(self.repeats)
