"""Patterns whose pictures are known."""

import base64
from dataclasses import replace

import numpy as np

from chamber.analysis.options import AnalysisOptions
from chamber.analysis.pattern import Pattern
from chamber.cli.sources import FileSource
from chamber.formats.files import write_pattern
from chamber.sphere.grids import equi_angle
from chamber.views.frequency_view import frequency_view
from chamber.views.levels import Drawing
from chamber.views.snapshot import Snapshot
from tests.sphere.antennas import power_pattern, short_dipole

DIPOLE_DBI = 10 * np.log10(1.5)
MARKUP = '</script><img src=x onerror="throw 1"> <b>bold</b> & `co`'


def dipole(axis=(0, 0, 1), efficiency=1.0, frequencies_hz=(1e9,), intervals=12, **details):
    """A short dipole, scaled to gain."""
    grid = equi_angle(intervals)
    field = short_dipole(np.array(axis) / np.linalg.norm(axis)).field(
        grid.point_theta, grid.point_phi
    )
    values = np.sqrt(1.5 * np.reshape(efficiency, (-1, 1, 1))) * field.astype(complex)
    values = np.broadcast_to(values, (len(frequencies_hz), *field.shape))
    details = {"scale": "gain", "name": "dipole", **details}
    return Pattern(grid, np.array(frequencies_hz, float), values, **details)


def powers(function, intervals=60):
    return power_pattern(function, equi_angle(intervals))


def only_where(pattern, keep):
    kept = keep(np.degrees(pattern.grid.point_theta), np.degrees(pattern.grid.point_phi))
    return replace(pattern, values=np.where(kept[None, :, None], pattern.values, np.nan))


def view_of(pattern, overlay=None, co_polar="auto", **drawing):
    def snapshot(one):
        return Snapshot.of(FileSource(one), 0, None, AnalysisOptions(co_polar=co_polar))

    return frequency_view(snapshot(pattern), Drawing(**drawing), overlay and snapshot(overlay))


def saved(pattern, path):
    write_pattern(pattern, path)
    return path


def trace(plot, name):
    (found,) = (one for one in plot.traces if one.get("name") == name)
    return found


def unpacked(grid):
    shape = [int(size) for size in grid["shape"].split(",")]
    return np.frombuffer(base64.b64decode(grid["bdata"]), "<f4").reshape(shape)
