"""Reads a measured run as a Pattern, a few frequencies at a time so that memory stays bounded."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Conditions, ExtraSamples, Pattern, power_of
from chamber.arrays import Values
from chamber.scan.drift import chained_repeats
from chamber.scan.planning.geometry import directions
from chamber.scan.readout.assembly import Assembly
from chamber.scan.readout.measured_run import MeasuredRun
from chamber.scan.settings.mount import MOUNT_AXES
from chamber.sphere.vectors import unit_vectors
from chamber.store.records import RunDetails
from chamber.store.samples import Kind

_BLOCK_BYTES = 48_000_000
# The analysis has its own words for a part of the sphere.
_OF_THE_PLAN_ONLY = ("large-run", "partial-sphere")


class PatternReader:
    """It sees the grid samples that were there when it was made, however the scan goes on."""

    def __init__(self, run: MeasuredRun) -> None:
        self._run = run
        self._steps = steps = run.numbers("grid")
        self._assembly = Assembly(
            run.grid.size,
            run.route.point[steps],
            run.route.basis_deg[steps],
            run.layout.ports,
            run.layout.phase,
        )
        self._block = max(1, _BLOCK_BYTES // (2 * run.grid.size * run.layout.dtype.itemsize))

    def blocks(self, indices: Sequence[int]) -> Iterator[Pattern]:
        for start in range(0, len(indices), self._block):
            yield self.pattern(indices[start : start + self._block])

    def pattern(self, indices: Sequence[int]) -> Pattern:
        """At these frequencies, which ascend."""
        run, chosen = self._run, list(indices)
        components = self._assembly.components
        shape = (len(chosen), run.grid.size, 2 if components == "theta-phi" else 1)
        values, done = np.empty(shape, run.layout.dtype), 0
        steps = range(int(self._steps.max(initial=-1)) + 1)
        for span in self._spans(chosen):
            values[done : done + len(span)] = self._assembly.values(self._read("grid", steps, span))
            done += len(span)
        uncertainty = run.scaling.uncertainty_db
        return Pattern(
            run.grid,
            run.setup.frequencies_hz[chosen],
            values,
            components=components,
            scale=run.scaling.scale,
            reflection=None if run.reflection is None else run.reflection[chosen],
            reference_impedance_ohm=run.impedance_ohm,
            extra=self.extra(chosen),
            conditions=Conditions(
                radius_m=run.scan.antenna.radius,
                position_error_deg=self._position_error_deg,
                repeats=None if self._repeats is None else self._repeats[chosen],
                scale_uncertainty_db=None if uncertainty is None else uncertainty[chosen],
            ),
            name=run.details.name,
            warnings=self._warnings(),
        )

    def extra(self, indices: Sequence[int]) -> ExtraSamples | None:
        """The peak search's directions, as far as all their polarisations are in.

        Those out of reach have a power of NaN.
        """
        theta, phi, basis = self._run.columns("peak", "theta_deg", "phi_deg", "basis_deg")
        needed, groups = self._run.samples_a_point, []
        for _, members in itertools.groupby(range(len(theta)), lambda n: (theta[n], phi[n])):
            # After an interruption a polarisation is there twice.
            newest = {round(basis[number], 3) % 180: number for number in members}
            if len(newest) >= needed:
                groups.append(sorted(newest.values())[-needed:])
        if not groups:
            return None
        spans = self._spans(list(indices))
        sweeps = np.concatenate([self._read("peak", range(len(theta)), s) for s in spans], axis=1)
        power, first = power_of(sweeps).sum(axis=-1), np.array(groups)[:, 0]
        missed = self._run.out_of_reach_deg
        unknown = np.full((len(missed), len(indices)), np.nan)
        return ExtraSamples(
            np.radians(np.append(theta[first], missed[:, 0])),
            np.radians(np.append(phi[first], missed[:, 1])),
            np.vstack([power[np.array(groups)].sum(axis=1), unknown]).T,
        )

    def _spans(self, indices: list[int]) -> Iterator[range]:
        for _, members in itertools.groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
            together = [index for _, index in members]
            for start in range(together[0], together[-1] + 1, self._block):
                yield range(start, min(start + self._block, together[-1] + 1))

    def _read(self, kind: Kind, numbers: range, span: range) -> Values:
        sweeps = self._run.sweeps(kind, numbers, span)
        scaled: Values = sweeps * self._run.scaling.factors[span.start : span.stop]
        # A power meter can read below zero in its noise.
        return scaled if self._run.layout.phase else np.maximum(scaled, 0)

    @cached_property
    def _repeats(self) -> Values | None:
        run = self._run
        steps = run.columns("drift", "repeats_step")[0].astype(np.int64)
        if not len(steps):
            return None
        firsts = {step: run.sweep_of(step) for step in set(steps.tolist())}
        originals = np.array([firsts[step] for step in steps.tolist()]) * run.scaling.factors
        repeats = run.sweeps("drift", range(len(steps))) * run.scaling.factors
        return chained_repeats(steps, originals, repeats)

    @cached_property
    def _position_error_deg(self) -> float | None:
        kind = self._run.bench.mount.kind
        axes = MOUNT_AXES[kind]
        theta, phi, *reached = self._run.columns(
            "grid", "theta_deg", "phi_deg", *(f"{axis}_reached_deg" for axis in axes)
        )
        if not len(theta):
            return None
        actual = directions(kind, dict(zip(axes, reached, strict=True)))
        chords = unit_vectors(*np.radians([theta, phi])) - unit_vectors(*np.radians(actual))
        return float(np.degrees(np.sqrt((chords**2).sum(axis=-1).mean())))

    def _warnings(self) -> tuple[Notice, ...]:
        details = self._run.details
        planned = [Notice(**warning) for warning in (details.plan or {})["warnings"]]
        forced = [
            Notice(code="resume-forced", message=event.message)
            for event in details.events
            if event.kind == "resume-forced"
        ]
        lasting = [warning for warning in planned if warning.code not in _OF_THE_PLAN_ONLY]
        return (*incomplete(details), *lasting, *self._run.scaling.warnings, *forced[-1:])


def incomplete(details: RunDetails) -> list[Notice]:
    if details.status == "complete":
        return []
    message = (
        f"Run {details.run} is {details.status}, with {details.samples:,} of its "
        f"{details.planned:,} samples. Its figures are provisional."
    )
    return [Notice(code="incomplete", message=message)]
