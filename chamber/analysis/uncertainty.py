"""The 95% uncertainty of directivity and gain. Errors are shares of a power until the last step."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chamber.analysis.denoising import noise_in_mean
from chamber.analysis.levels import decibels
from chamber.analysis.noise import amplitudes_of
from chamber.analysis.peak import Peak
from chamber.analysis.resolution import Shortfall, power_outruns_compact_grid, shortfall
from chamber.analysis.results import Budget
from chamber.analysis.spectrum import Spectrum
from chamber.analysis.tail import Tail
from chamber.analysis.total_power import hidden_power
from chamber.arrays import Values
from chamber.sphere.maximum import total_power
from chamber.sphere.quadrature import band_weights, cosine_integrals, ring_weights
from chamber.sphere.series import Series

# What the criterion's margin of ten modes leaves, and so the least that is ever claimed.
_LEAST_ERROR = 1e-5
# How far off the estimate of the noise may be, as a share of it.
_ERROR_IN_NOISE = 0.5


@dataclass(frozen=True, eq=False)
class Errors:
    spectrum: Spectrum
    peak: Peak
    """The best that is known of the peak."""

    def of_gain(self, peak_used: float) -> Budget:
        reference = self.spectrum.pattern.conditions.scale_uncertainty_db
        return Budget(
            sampling_db=_in_db(self.peak_sampling + abs(self.peak.power / peak_used - 1)),
            noise_db=_in_db(self._peak_noise),
            position_db=_in_db(self._position),
            drift_db=self.drift_db,
            reference_db=0.0 if reference is None else float(reference[self.spectrum.index]),
        )

    def of_directivity(self, peak_used: float, mean_used: float) -> Budget:
        spectrum, mean = self.spectrum, self._mean
        # A named rule, or the largest sample, is off by as much as it differs from the best.
        chosen = abs(decibels(peak_used / mean_used) - decibels(self.peak.power / mean))
        weights = spectrum.coverage.weights() / (4 * np.pi)
        scatter = 2 * math.sqrt(2 * self.noise * abs(np.nansum(weights**2 * spectrum.samples)))
        noise = spectrum.components * self.noise
        left_in = noise - noise_in_mean(spectrum)
        added = min((left_in + _ERROR_IN_NOISE * noise + scatter) / mean, 0.9)
        return Budget(
            sampling_db=chosen + _in_db(math.hypot(self.peak_sampling, self._quadrature)),
            noise_db=_in_db(math.hypot(self._peak_noise, added / (1 - added))),
            position_db=_in_db(self._position),
            drift_db=self.drift_db,
            unmeasured_db=_in_db(2 * hidden_power(spectrum.samples, spectrum.coverage) / mean),
        )

    @cached_property
    def shortfall(self) -> Shortfall | None:
        return shortfall(self.spectrum, self.peak.power)

    @cached_property
    def noise(self) -> float:
        """In each component. Where the spectrum only bounds it, a search's scatter may be less."""
        if self.spectrum.noise_is_certain or self.peak.method != "search":
            return self.spectrum.noise
        return min(self.spectrum.noise, self.peak.error**2 / self.peak.power)

    @property
    def noise_share(self) -> float:
        """Of the total power, which noise can only add to."""
        return self.spectrum.components * self.noise / self._measured_mean

    @cached_property
    def drift_db(self) -> float:
        return sum((_level_drift_db(each, self._most_noise) for each in self.spectrum.repeats), 0.0)

    @cached_property
    def phase_drift_deg(self) -> float:
        return sum(
            (_phase_drift_deg(each, self._most_noise) for each in self.spectrum.repeats), 0.0
        )

    @property
    def _most_noise(self) -> float:
        """A search's error is four deviations of a power, and shows noise that a grid may not."""
        searched = (self.peak.error / 4) ** 2 if self.peak.method == "search" else 0.0
        return max(self.spectrum.noise, searched)

    @cached_property
    def _mean(self) -> float:
        return self._measured_mean - noise_in_mean(self.spectrum)

    @property
    def _measured_mean(self) -> float:
        return max(self.spectrum.mean, 1e-12)

    @cached_property
    def _peak_noise(self) -> float:
        """The largest of many noisy samples lies further above the truth than any one would."""
        deviation, kept = math.sqrt(2 * self.noise / self.peak.power), self.peak.noise_kept
        rivals = kept * np.count_nonzero(self.spectrum.samples > 1 - 3 * deviation)
        return deviation * math.sqrt(kept) * (2 + 0.7 * math.sqrt(math.log(max(rivals, 1))))

    @property
    def peak_sampling(self) -> float:
        """The peak's error, less the part that is counted as noise."""
        error = self.peak.error / self.peak.power
        return math.sqrt(max(error**2 - self._peak_noise**2, _LEAST_ERROR**2))

    @cached_property
    def _position(self) -> float:
        """The error in position times the pattern's typical slope."""
        error_deg, power = self.spectrum.pattern.conditions.position_error_deg, self.spectrum.power
        if not error_deg:
            return 0.0
        degree = math.sqrt(1 / self._mean)
        if power:
            series = power.series
            degree = math.sqrt((series.energy * series.degrees**2).sum() / series.energy.sum())
        return math.radians(error_deg) * degree

    @cached_property
    def _quadrature(self) -> float:
        spectrum = self.spectrum
        if spectrum.power is None:
            return self._against_every_other_ring()
        field = None if spectrum.power_suffices else spectrum.field
        if field and spectrum.coverage.complete and spectrum.has_faded(field):
            return abs(_mean_of(field.series) / self._measured_mean - 1) + field.share
        if power_outruns_compact_grid(spectrum) and not self.shortfall:
            return 0.0
        error = _aliasing(spectrum.power)
        if spectrum.coverage.complete and not spectrum.coverage.mirrored:
            # Nothing, unless the rings are weighted by their bands.
            error += abs(_mean_of(spectrum.power.series) - self._measured_mean)
        return error / self._mean

    def _against_every_other_ring(self) -> float:
        coverage, whole = self.spectrum.coverage, self.spectrum.coverage.whole
        power = coverage.laid_out(self.spectrum.samples[:, None])[:, 0]
        means = np.add.reduceat(power, whole.starts[:-1]) / whole.counts
        halves = [band_weights(whole.theta[first::2]) @ means[first::2] for first in (0, 1)]
        full = ring_weights(whole) @ means
        return float(np.abs(np.array(halves) / full - 1).max())


def _level_drift_db(readings: Values, noise: float) -> float:
    """The range of one direction's level, beyond what noise explains."""
    amplitudes = amplitudes_of(readings)
    # The range of k normal readings is over 3 + 2√(ln k) deviations once in a thousand times.
    of_noise = (3 + 2 * math.sqrt(math.log(len(readings)))) * math.sqrt(noise / 2)
    change = math.sqrt(max(np.ptp(amplitudes) ** 2 - of_noise**2, 0))
    # In a deep null the least error in position would pass for drift.
    return 2 * _in_db(change / max(float(amplitudes.mean()), 0.01))


def _phase_drift_deg(readings: Values, noise: float) -> float:
    if not np.iscomplexobj(readings) or total_power(readings).min() < max(1000 * noise, 1e-4):
        return 0.0
    return math.degrees(np.ptp(np.unwrap(np.angle(readings @ readings[0].conj()))))


def _mean_of(series: Series) -> float:
    """Its mean power over the sphere, exactly."""
    from scipy.special import roots_legendre

    if not series.is_field:
        terms = series.coefficients[:, series.phi_limit, 0].real
        return float(cosine_integrals(len(terms)) @ terms) / 2
    nodes, weights = roots_legendre(series.theta_limit + 1)
    return float(weights @ total_power(series.on_rings(np.arccos(nodes))).sum(axis=1)) / 2


def _aliasing(tail: Tail) -> float:
    """The terms that fold onto the mean are taken to be as large as the last that are seen."""
    power = tail.series
    count = power.theta_limit + 1
    theta = (np.arange(count) + 0.5) * np.pi / count
    rings, weights = power.scaled(tail.band).on_rings(theta)[..., 0], band_weights(theta) / 2
    last_degrees = np.cos(np.outer(np.arange(max(count - 4, 1), count), theta))
    across = np.abs(last_degrees @ (weights * rings[:, power.phi_limit])).max()
    along = (weights @ np.abs(rings[:, :2])).max()
    return 2 * tail.decay * math.hypot(across, along)


def _in_db(share: float) -> float:
    return decibels(1 + share)
