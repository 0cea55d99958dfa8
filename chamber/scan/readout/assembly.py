"""Turns the probe's readings into the theta and phi components of each grid point."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chamber.analysis.pattern import Components
from chamber.arrays import Bools, Floats, Ints, Values


@dataclass(frozen=True, eq=False)
class Assembly:
    """Port 0 of a sample reads Eθ cos t + Eφ sin t for its basis t, and port 1 is at t + 90°."""

    grid_size: int
    points: Ints
    basis_deg: Floats
    ports: int
    phase: bool

    @cached_property
    def components(self) -> Components:
        cos, sin = self._cos_sin
        if self._readings.max(initial=0) == 2:
            return "theta-phi" if self.phase or not np.any(cos * sin) else "total"
        if not sin.any():
            return "theta"
        return "single" if cos.any() else "phi"

    def values(self, sweeps: Values) -> Values:
        """From (sample, frequency, port) to (frequency, point, component). NaN if incomplete."""
        weights = self._weights
        values = np.zeros((sweeps.shape[1], self.grid_size, weights.shape[-1]), sweeps.dtype)
        # A point can have two samples, and one indexed addition would count only the last.
        for chosen in (self._is_first, ~self._is_first):
            if chosen.any():
                part = sweeps[chosen] @ weights[chosen].astype(sweeps.dtype)
                values[:, self.points[chosen]] += part.transpose(1, 0, 2)
        values[:, self._readings < max(1, self._readings.max(initial=0))] = np.nan
        return values

    @cached_property
    def _weights(self) -> Floats:
        """Shaped (sample, port, component)."""
        cos, sin = self._cos_sin
        shares = {"theta-phi": [cos, sin], "theta": [cos], "phi": [sin]}
        weights = np.stack(shares.get(self.components, [np.ones_like(cos)]), axis=-1)
        return weights if self.phase else weights**2

    @cached_property
    def _cos_sin(self) -> tuple[Floats, Floats]:
        angle = np.radians(self.basis_deg[:, None] + 90.0 * np.arange(self.ports))
        cos, sin = np.cos(angle), np.sin(angle)
        # Right angles are made exact, so that no polarisation leaks into the other.
        return np.where(abs(cos) < 1e-9, 0.0, cos), np.where(abs(sin) < 1e-9, 0.0, sin)

    @cached_property
    def _readings(self) -> Ints:
        return np.bincount(self.points, minlength=self.grid_size) * self.ports

    @cached_property
    def _is_first(self) -> Bools:
        first = np.zeros(len(self.points), dtype=bool)
        first[np.unique(self.points, return_index=True)[1]] = True
        return first
