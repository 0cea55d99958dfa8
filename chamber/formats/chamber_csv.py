"""Writes Chamber's own CSV. It is read as any table is."""

from pathlib import Path

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern
from chamber.formats.regular import stated_frequencies


def write(pattern: Pattern, path: Path) -> list[Notice]:
    frequencies, grid = pattern.frequencies_hz, pattern.grid
    timeless = len(frequencies) == 1 and np.isnan(frequencies[0])
    theta, phi = (np.degrees(a).round(12).tolist() for a in (grid.point_theta, grid.point_phi))
    directions = [f"{t!r},{p % 360!r}" for t, p in zip(theta, phi, strict=True)]
    headings = ["theta_deg", "phi_deg", *([] if timeless else ["frequency_hz"])]
    headings += [*_level_headings(pattern), *_constants(pattern, 0)]
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(",".join(headings) + "\n")
        for index, frequency in enumerate(frequencies if timeless else stated_frequencies(pattern)):
            before = "" if timeless else f",{float(frequency)!r}"
            after = "".join(f",{value}" for value in _constants(pattern, index).values())
            for direction, levels in zip(directions, _levels(pattern, index), strict=True):
                cells = ",".join(map(repr, levels)).replace("nan", "")
                file.write(f"{direction}{before},{cells}{after}\n")
    if pattern.extra is None or not len(pattern.extra.theta):
        return []
    message = "The samples of the peak search lie off the grid and are left out. netCDF keeps them."
    return [Notice(code="peak-search-lost", message=message)]


def _level_headings(pattern: Pattern) -> list[str]:
    names = pattern.components.split("-")
    if pattern.has_phase:
        return [f"e_{name}_{part}" for name in names for part in ("re", "im")]
    return ["power"] if names == ["total"] else ["power", *(f"power_{name}" for name in names)]


def _levels(pattern: Pattern, index: int) -> list[list[float]]:
    values = pattern.values[index]
    if pattern.has_phase:
        values = np.where(np.isnan(values), complex(np.nan, np.nan), values).astype(complex)
        values = np.ascontiguousarray(values).view(float)
    elif pattern.components != "total":
        values = np.column_stack([values.sum(axis=1), values])
    levels: list[list[float]] = values.tolist()
    return levels


def _constants(pattern: Pattern, index: int) -> dict[str, object]:
    """What else is known, as columns, so that the file stays a plain table."""
    constants: dict[str, object] = {}
    if pattern.scale != "relative":
        constants["scale"] = pattern.scale
    if pattern.ground_plane:
        constants["ground_plane"] = 1
    if pattern.reflection is not None:
        reflection = complex(pattern.reflection[index])
        if np.iscomplexobj(pattern.reflection):
            constants |= {"reflection_re": reflection.real, "reflection_im": reflection.imag}
            constants["reference_impedance_ohm"] = pattern.reference_impedance_ohm
        else:
            constants["reflection_abs"] = reflection.real
    return constants
