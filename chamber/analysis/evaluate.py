"""A pattern's values between its samples."""

from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from chamber.analysis.extent import HORIZON
from chamber.analysis.pattern import Pattern
from chamber.analysis.spectrum import Spectrum
from chamber.analysis.tail import Tail
from chamber.arrays import Floats, Values
from chamber.sphere.fitting import fit
from chamber.sphere.grid import RingGrid
from chamber.sphere.local import LocalInterpolator
from chamber.sphere.maximum import total_power
from chamber.sphere.series import Series
from chamber.sphere.vectors import folded, unit_vectors

_FEWEST_POINTS_IN_A_CONICAL_CUT = 9
_NEGLIGIBLE = 1e-22


class Evaluator:
    """Uses a series where the spectrum has died away, and otherwise cubics that never ring.

    Angles are radians, of any size or sign. Values are on the pattern's scale: NaN outside what
    was measured, and 0 under a ground plane.
    """

    def __init__(self, pattern: Pattern, frequency_index: int) -> None:
        self.spectrum = Spectrum(pattern, frequency_index)

    @property
    def uses_a_series(self) -> bool:
        return self._power_series is not None

    def power(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        theta, phi = _paired(theta, phi)
        series = self._power_series
        values = series.at(theta, phi) if series else _locally(self._local_power, theta, phi)
        return self._finished_power(values, theta)

    def power_on_grid(self, theta_axis: ArrayLike, phi_axis: ArrayLike) -> Floats:
        """Shaped (theta, phi)."""
        theta, phi = _crossed(theta_axis, phi_axis)
        if self._power_series is None:
            return self.power(theta, phi)
        return self._finished_power(self._power_series.on_grid(theta[:, 0], phi[0]), theta)

    def values(self, theta: ArrayLike, phi: ArrayLike) -> Values:
        """Shaped (..., component), with the pattern's components."""
        theta, phi = _paired(theta, phi)
        if self._field_series:
            return self._finished_field(self._field_series.at(theta, phi), theta, phi)
        return self._shared_out(self.power(theta, phi), theta, phi)

    def on_grid(self, theta_axis: ArrayLike, phi_axis: ArrayLike) -> Values:
        """Shaped (theta, phi, component)."""
        theta, phi = _crossed(theta_axis, phi_axis)
        if self._field_series:
            return self._finished_field(self._field_series.on_grid(theta[:, 0], phi[0]), theta, phi)
        return self._shared_out(self.power_on_grid(theta_axis, phi_axis), theta, phi)

    def _finished_power(self, values: Values, theta: Floats) -> Floats:
        power = np.maximum(total_power(values), 0) * self.spectrum.unit
        if self.spectrum.pattern.ground_plane:
            return np.where(folded(theta)[0] > HORIZON, 0.0, power)
        return np.asarray(power)

    def _finished_field(self, values: Values, theta: Floats, phi: Floats) -> Values:
        phase = np.exp(1j * unit_vectors(theta, phi) @ self.spectrum.shift)
        return np.asarray(values * (phase * np.sqrt(self.spectrum.unit))[..., None])

    def _shared_out(self, power: Floats, theta: Floats, phi: Floats) -> Values:
        """The power, divided among the components in the proportions that they have there."""
        if self._powers_series:
            values = np.maximum(self._powers_series.at(theta, phi), 0)
        else:
            values = _locally(self._local_values, theta, phi)
        values[(total_power(values) == 0) | (power == 0)] = 1
        ratio = (power / total_power(values))[..., None]
        return np.asarray(values * (np.sqrt(ratio) if self.spectrum.has_phase else ratio))

    @cached_property
    def _field_series(self) -> Series | None:
        return self._if_faded(self.spectrum.field)

    @cached_property
    def _power_series(self) -> Series | None:
        """The field's if that will do, since it keeps the depth of nulls."""
        spectrum, field = self.spectrum, self.spectrum.field
        if field and spectrum.power and field.share > max(spectrum.power.share, 1e-12):
            return self._if_faded(spectrum.power) or self._field_series
        return self._field_series or self._if_faded(spectrum.power)

    @cached_property
    def _powers_series(self) -> Series | None:
        """Of the theta and phi powers, each by itself."""
        spectrum, coverage = self.spectrum, self.spectrum.coverage
        if spectrum.has_phase or spectrum.values.shape[1] == 1 or not self._power_series:
            return None
        return fit(coverage.whole, coverage.laid_out(spectrum.values))

    def _if_faded(self, tail: Tail | None) -> Series | None:
        if tail and self.spectrum.coverage.complete and self.spectrum.has_faded(tail):
            return tail.series.trimmed(_NEGLIGIBLE)
        return None

    @cached_property
    def _local_power(self) -> LocalInterpolator:
        return self._interpolator(self.spectrum.samples[:, None])

    @cached_property
    def _local_values(self) -> LocalInterpolator:
        return self._interpolator(self.spectrum.values)

    def _interpolator(self, values: Values) -> LocalInterpolator:
        coverage, grid = self.spectrum.coverage, self.spectrum.pattern.grid
        local = partial(LocalInterpolator, one_polarisation=self.spectrum.pattern.turns_at_poles)
        if coverage.extent == "cuts":
            counts = np.bincount(grid.point_ring[coverage.measured], minlength=grid.rings)
            return local(grid, values, counts >= _FEWEST_POINTS_IN_A_CONICAL_CUT)
        whole = coverage.whole
        bridged = np.add.reduceat(coverage.shares, whole.starts[:-1]) > 1 - 1e-9
        laid = coverage.laid_out(values)
        laid[(coverage.sources < 0) & ~bridged[whole.point_ring]] = np.nan
        kept = whole.theta <= (HORIZON if coverage.mirrored and np.iscomplexobj(laid) else np.inf)
        rings = RingGrid(whole.theta[kept], whole.counts[kept], whole.offsets[kept])
        return local(rings, laid[kept[whole.point_ring]], np.ones(rings.rings, bool))


def _locally(interpolator: LocalInterpolator, theta: Floats, phi: Floats) -> Values:
    theta, beyond = folded(theta)
    values = interpolator.at(theta, phi + np.pi * beyond)
    return np.where(beyond[..., None], -values, values) if np.iscomplexobj(values) else values


def _paired(theta: ArrayLike, phi: ArrayLike) -> tuple[Floats, Floats]:
    first, second = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
    return first, second


def _crossed(theta_axis: ArrayLike, phi_axis: ArrayLike) -> tuple[Floats, Floats]:
    return _paired(np.asarray(theta_axis)[:, None], phi_axis)
