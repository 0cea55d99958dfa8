"""What the page needs to fill in the sphere: the planned points, then only the new samples."""

import functools
import math

import numpy as np
from pydantic import BaseModel

from chamber.analysis.pattern import power_of
from chamber.errors import NotFoundError, StateError
from chamber.scan.readout.measured_run import MeasuredRun
from chamber.stored_run import StoredRun
from chamber.views.snapshot import frequency_names
from chamber.workspace import Workspace

# More would not be told apart on a screen, so a finer grid is thinned.
_MOST_POINTS = 30_000
_MOST_STEPS_AT_ONCE = 50_000


class Points(BaseModel):
    grid_size: int
    """How many such points would cover the sphere."""
    points: dict[int, tuple[float, float]]
    """Theta and phi in degrees, by the number that Powers uses."""
    frequencies: list[str]


class Powers(BaseModel):
    end: int
    """The `start` of the next request."""
    powers: list[tuple[int, float]]
    """A point's number and a power. A point that takes two samples comes twice: add them."""


def points(workspace: Workspace, number: int) -> Points:
    run = _measured(workspace, number)
    planned = np.unique(run.route.point)
    shown = planned[planned % _stride(run) == 0]
    theta, phi = (np.degrees(a[shown]).round(2) for a in (run.grid.point_theta, run.grid.point_phi))
    return Points(
        grid_size=run.grid.size // _stride(run),
        points=dict(
            zip(shown.tolist(), zip(theta.tolist(), phi.tolist(), strict=True), strict=True)
        ),
        frequencies=frequency_names(StoredRun(workspace, number).frequencies_hz),
    )


def powers(workspace: Workspace, number: int, index: int, start: int) -> Powers:
    run = _measured(workspace, number)
    if index >= run.layout.frequencies or start > len(run.route):
        raise NotFoundError(f"Run {number} has no such frequency or sample.")
    sweeps = run.sweeps("grid", range(start, start + _MOST_STEPS_AT_ONCE), range(index, index + 1))
    power = np.nan_to_num(power_of(sweeps[:, 0] * run.scaling.factors[index]).sum(axis=-1))
    measured = run.route.point[start : start + len(power)]
    shown = measured % _stride(run) == 0
    pairs = zip(measured[shown].tolist(), power[shown].tolist(), strict=True)
    return Powers(end=start + len(power), powers=list(pairs))


def _stride(run: MeasuredRun) -> int:
    return math.ceil(len(run.route) / run.samples_a_point / _MOST_POINTS)


@functools.lru_cache(maxsize=1)
def _measured(workspace: Workspace, number: int) -> MeasuredRun:
    details = workspace.details(number)
    if details.started_at is None:
        raise StateError(f"Run {number} has not been measured here.")
    return MeasuredRun(workspace.store, details)
