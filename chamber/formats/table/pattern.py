"""A pattern from a table: CSV, text or a worksheet, in long or matrix form."""

import math
from dataclasses import replace
from typing import get_args

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern, Scale, power_of
from chamber.arrays import Floats, Ints
from chamber.errors import InputError
from chamber.formats.adjust import over_ground
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.folding.signs import Signs, with_standard_signs
from chamber.formats.format import Source
from chamber.formats.notices import warned
from chamber.formats.numbers import quoted
from chamber.formats.options import ReadOptions
from chamber.formats.row_order import ragged_end
from chamber.formats.table.cells import COMMENT
from chamber.formats.table.columns import Named, complete, frequencies_in, only
from chamber.formats.table.directions import (
    Directions,
    angle_columns,
    directions_of,
    refuse_misnamed,
)
from chamber.formats.table.levels import levels_by_component
from chamber.formats.table.loading import load_table
from chamber.formats.table.long_form import long_form
from chamber.formats.table.polarisations import combined, split_by_label
from chamber.formats.table.table import Table


def read(source: Source, options: ReadOptions) -> Pattern:
    return pattern_in(load_table(source, options.part), options, Signs())


def pattern_in(table: Table, options: ReadOptions, signs: Signs) -> Pattern:
    notices = _footer(table)
    table, named, about_form = long_form(table, options)
    angles, about_units = angle_columns(named, table, options)
    directions = directions_of(angles, named, table)
    levels = levels_by_component([n for n in named if n.meaning.role == "level"], table, options)
    if (labels := only(named, "polarisation")) and list(levels) == [""]:
        levels = split_by_label(levels[""], labels, table)
    level = combined(levels, directions, table)
    frequencies, layer = _frequencies(named, table, options)
    samples = Samples(directions.theta, directions.phi, level.values, layer)
    _refuse_a_hidden_variable(samples, named, table)
    if (
        directions.system == ("theta", "phi")
        and not options.columns
        and level.components in ("total", "theta-phi")
    ):
        refuse_misnamed(samples, table)
    if level.components in ("theta-phi", "theta", "phi") and directions.system[0] != "elevation":
        samples = with_standard_signs(samples, signs)
    notices += [*about_form, *about_units, *directions.notices, *level.notices]
    notices += _cut_short(directions, table)
    pattern = fold(samples, frequencies, level.components, level.scale, dict.fromkeys(notices))
    if level.summed:
        pattern = replace(pattern, values=pattern.power[..., None], components="total")
    return _with_own_columns(_unless_normalised(pattern), named, table, layer)


def _footer(table: Table) -> list[Notice]:
    below = table.notes.get(len(table.lines), "").split("\n")
    for line in below:
        if line and not COMMENT.match(line):
            message = f"The text after line {table.lines[-1]} was left out: {quoted(line)}."
            return [Notice(code="text-ignored", message=message)]
    return []


def _cut_short(directions: Directions, table: Table) -> list[Notice]:
    last = int(table.lines[-1])
    ragged = ragged_end(directions.theta, directions.phi, last)
    if not table.broken_off:
        return ragged
    if ragged:
        raise InputError(
            f"the file is cut short: line {last} stops in the middle of a number. Export it again, "
            "or delete that line to read the rest."
        )
    message = f"Line {last} has no end, and its last number is short. It was read as it stands."
    return [Notice(code="cut-short", message=message)]


def _frequencies(named: list[Named], table: Table, options: ReadOptions) -> tuple[Floats, Ints]:
    column = only(named, "frequency")
    if column is None or (np.isnan(column.column.numbers).all() and not column.column.fault):
        return np.array([math.nan]), np.zeros(len(table.lines), dtype=np.int64)
    hertz = frequencies_in(column, table, options)
    frequencies, layer = np.unique(hertz, return_inverse=True)
    return frequencies, layer


def _refuse_a_hidden_variable(samples: Samples, named: list[Named], table: Table) -> None:
    """Several patterns in one table, told apart by a column that is not understood."""
    spare = [each for each in named if each.meaning.role in ("unknown", "other", "angle")]
    spare = [
        each
        for each in spare
        if not each.chosen and 1 < len(np.unique(each.column.numbers)) <= len(samples) / 4
    ]
    if not spare:
        return
    keys = (samples.phi, samples.theta, samples.layer, np.isnan(samples.values[:, 0]))
    order = np.lexsort(keys)
    again = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    one, other = order[:-1][again], order[1:][again]
    power = np.nansum(power_of(samples.values), axis=1)
    if len(one) < 0.4 * len(samples) or np.allclose(power[one], power[other], rtol=1e-3, atol=0):
        return
    for each in spare:
        if (each.column.numbers[one] != each.column.numbers[other]).mean() > 0.9:
            raise InputError(
                f"lines {table.lines[one[0]]} and {table.lines[other[0]]} hold one direction, and "
                f"differ under {each.heading}. Say what that is, as in --columns "
                f'"{each.column.heading}=frequency MHz", or average them with '
                f'"{each.column.heading}=-".'
            )


def _unless_normalised(pattern: Pattern) -> Pattern:
    """A "gain" that peaks at exactly 0 dB and is not isotropic was divided by its peak."""
    if pattern.scale not in ("directivity", "gain", "realized-gain"):
        return pattern
    power = pattern.power[~np.isnan(pattern.power)]
    if abs(power.max() - 1) > 1e-7 or power.min() > 0.99:
        return pattern
    message = (
        "The levels peak at exactly 0 dB, so they are taken as relative. --scale overrules that."
    )
    return warned(replace(pattern, scale="relative"), "scale-assumed", message)


def _with_own_columns(pattern: Pattern, named: list[Named], table: Table, layer: Ints) -> Pattern:
    """The columns that Chamber's CSV has beyond angles and levels."""

    def each_frequency(role: str) -> Floats | None:
        column = only(named, role)
        return complete(column, table)[np.unique(layer, return_index=True)[1]] if column else None

    if (column := only(named, "scale")) and column.column.words:
        words = {word.lower() for word in column.column.words}
        scale = next((each for each in get_args(Scale) if {each} == words), None)
        if scale is None:
            raise InputError(f"the scale column must hold one of {', '.join(get_args(Scale))}.")
        pattern = replace(pattern, scale=scale)
    real, imaginary, size = (each_frequency(f"reflection_{part}") for part in ("re", "im", "abs"))
    reflection = size if real is None or imaginary is None else real + 1j * imaginary
    pattern = replace(pattern, reflection=reflection)
    if (impedance := each_frequency("reference_impedance_ohm")) is not None and impedance[0] > 0:
        pattern = replace(pattern, reference_impedance_ohm=float(impedance[0]))
    ground = each_frequency("ground_plane")
    return over_ground(pattern) if ground is not None and ground.all() else pattern
