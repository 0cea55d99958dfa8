"""Theta and phi from whichever angles a table gives."""

import math
from dataclasses import dataclass, field

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import power_of
from chamber.arrays import Bools, Floats
from chamber.errors import InputError
from chamber.formats.folding.fold import MAX_ANGLE_DEG
from chamber.formats.folding.samples import Samples
from chamber.formats.options import ReadOptions
from chamber.formats.table.columns import Named, complete, listing, only
from chamber.formats.table.headings import ANGLES
from chamber.formats.table.table import Table

# The angles that stand for theta and phi, in order of preference.
_SYSTEMS = (
    ("theta", "phi"),
    ("azimuth", "roll"),
    ("elevation", "azimuth"),
    ("theta", "azimuth"),
    ("elevation", "phi"),
    ("theta", "roll"),
    ("angle", "phi"),
    ("theta", "angle"),
    ("elevation", "angle"),
    ("angle", "roll"),
)
_ELEVATION_FRAME = Notice(
    code="elevation-azimuth",
    message="The file gives elevation and azimuth. Theta is 90° minus elevation, and phi is "
    "azimuth, so the direction (0°, 0°) is reported as theta = 90°, phi = 0°.",
)


@dataclass(frozen=True, eq=False)
class Directions:
    theta: Floats
    phi: Floats
    system: tuple[str, str]
    """The angles that they came from. One is "" for a single cut."""
    notices: list[Notice] = field(default_factory=list)


def angle_columns(
    named: list[Named], table: Table, options: ReadOptions
) -> tuple[dict[str, Floats], list[Notice]]:
    """Each angle that has a column, in degrees."""
    roles = ANGLES[:2] if all(only(named, role) for role in ANGLES[:2]) else ANGLES
    columns = {role: column for role in roles if (column := only(named, role))}
    numbers = {role: complete(column, table) for role, column in columns.items()}
    stated = [
        column.meaning.unit
        for column in columns.values()
        if column.meaning.unit and not column.chosen
    ]
    usual, notices = options.angle_unit or (stated[0] if stated else ""), []
    bare = [numbers[role] for role, column in columns.items() if not column.meaning.unit]
    largest = max((float(np.abs(each).max()) for each in bare), default=0)
    if not usual and 0 < largest < 2 * np.pi + 0.02:
        if not any(_spans_a_multiple_of_pi(each) for each in numbers.values()):
            raise InputError(
                f"line {table.heading_line}: the angles have no unit, and as they reach only "
                f"{largest:g} they could be degrees or radians. Give --angle-unit deg or rad."
            )
        message = (
            "The angles have no unit. They end at multiples of π, so they are taken as radians."
        )
        usual, notices = "rad", [Notice(code="unit-assumed", message=message)]
    for role, column in columns.items():
        in_radians = (column.unit(options.angle_unit) or usual) == "rad"
        numbers[role] = _in_degrees(numbers[role], column, table, in_radians=in_radians)
    return numbers, notices


def _in_degrees(angles: Floats, column: Named, table: Table, *, in_radians: bool) -> Floats:
    degrees = np.degrees(angles) if in_radians else angles
    for row in np.flatnonzero(np.abs(degrees) > MAX_ANGLE_DEG)[:1]:
        # A turntable with slip rings counts on from one turn to the next.
        if np.abs(np.diff(degrees)).max(initial=0) < 90:
            return np.asarray(degrees % 360)
        raise InputError(
            f"line {table.lines[row]}: {angles[row]:g} under {column.heading} cannot be an angle"
            + (" in radians. Give --angle-unit deg." if in_radians else ".")
        )
    return degrees


def _spans_a_multiple_of_pi(angles: Floats) -> bool:
    distinct = np.unique(angles)
    span, step = np.ptp(distinct), np.diff(distinct).max(initial=0)
    turns = np.array([span, span + step])[:, None] - np.pi * np.array([0.5, 1, 2])
    return len(distinct) > 2 and bool(np.abs(turns).min() < 0.006)


def directions_of(angles: dict[str, Floats], named: list[Named], table: Table) -> Directions:
    system = next((pair for pair in _SYSTEMS if set(pair) <= set(angles)), None)
    if system is None and len(angles) != 1:
        raise InputError(
            f"line {table.heading_line}: the headings ({listing(table)}) do not name theta and "
            'phi. Name the columns, as in --columns "theta,phi,gain dBi".'
        )
    if system is None:
        return _single_cut(*next(iter(angles.items())))
    first, second = angles[system[0]], angles[system[1]]
    if system[0] != "elevation":
        message = f"The file's {system[0]} is taken as theta, and its {system[1]} as phi."
        notices = [] if system == _SYSTEMS[0] else [Notice(code="angles-assumed", message=message)]
        return Directions(first, second, system, notices)
    column = only(named, "elevation")
    if np.abs(first).max() <= 91 or np.ptp(second) < 1 or (column and column.chosen):
        return Directions(90 - first, second, system, [_ELEVATION_FRAME])
    if first.min() > -1 and first.max() < 181 and np.ptp(second) > 200:
        message = "Elevation runs from 0° to beyond 90° all the way round, so it is taken as theta."
        return Directions(
            first, second, _SYSTEMS[0], [Notice(code="angles-assumed", message=message)]
        )
    heading = column.column.heading if column else "elevation"
    raise InputError(
        f"line {table.heading_line}: elevation goes beyond 90°, so it may be counted from the "
        f'horizon or from the pole. Give --columns "{heading}=elevation" or "{heading}=theta".'
    )


def refuse_misnamed(samples: Samples, table: Table) -> None:
    """All readings at a pole have one total power, which shows where the poles really are."""
    theta, phi, layer = samples.theta, samples.phi, samples.layer == samples.layer[0]
    power = power_of(samples.values).sum(axis=1)

    def spread(where: Bools) -> float:
        levels = power[where & layer & ~np.isnan(power)]
        return float(np.ptp(levels)) if len(levels) > 5 else math.nan

    at_the_pole = spread(theta == 0)
    if not at_the_pole > 0.1 * np.nanmax(power[layer], initial=0):
        return
    suspects = {
        "theta and phi seem to be exchanged": (phi == 0, phi == 180),
        "theta seems to be elevation": (theta == 90, theta == -90),
    }
    for suspicion, poles in suspects.items():
        if all(spread(pole) < 0.2 * at_the_pole for pole in poles):
            raise InputError(
                f"line {table.heading_line}: the level at theta = 0° changes with phi, so "
                f'{suspicion}. Say what each is, in order, as in --columns "phi,theta,gain dBi" or '
                '"elevation,azimuth,gain dBi".'
            )


def _single_cut(role: str, angles: Floats) -> Directions:
    zeros = np.zeros(len(angles))
    plane = "at phi = 0°" if role in ("theta", "elevation") else "round the horizon, theta = 90°"
    notices = [
        Notice(code="angles-assumed", message=f"There is one angle, taken as a cut {plane}.")
    ]
    if role == "theta":
        return Directions(angles, zeros, (role, ""), notices)
    if role == "elevation":
        return Directions(90 - angles, zeros, (role, ""), [*notices, _ELEVATION_FRAME])
    return Directions(zeros + 90, angles, ("", role), notices)
