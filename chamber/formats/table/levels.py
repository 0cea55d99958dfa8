"""Turns a table's columns of levels into fields or powers, and says what they stand for."""

from dataclasses import dataclass, field, replace

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Scale
from chamber.arrays import Floats, Values
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.options import ReadOptions
from chamber.formats.table.columns import Named
from chamber.formats.table.table import Table

# Of several kinds of level in one table, the earliest is used.
_PREFERRED = ("realized-gain", "gain", "eirp", "directivity")
_OF_POWER = (*_PREFERRED, "power")
_DB_OFFSETS = {"db": 0.0, "dbi": 0.0, "dbd": fields.DIPOLE_DBI, "dbm": -30.0, "dbw": 0.0}
_MOST_DB = 400
_WATTS = {"power": 1.0, "w": 1.0, "mw": 1e-3, "uw": 1e-6}
_VOLTS = {"field": 1.0, "v": 1.0, "mv": 1e-3, "uv": 1e-6}


@dataclass(frozen=True, eq=False)
class Level:
    """One polarisation, or the total, down the rows of a table."""

    values: Values
    scale: Scale
    notices: list[Notice] = field(default_factory=list)


def levels_by_component(
    columns: list[Named], table: Table, options: ReadOptions
) -> dict[str, Level]:
    """By component. A level that names none is under ""."""
    if any(each.chosen and each.meaning.part != "phase" for each in columns):
        columns = [each for each in columns if each.chosen or each.meaning.part == "phase"]
    # Beside a level, an attenuation is a setting.
    columns = [each for each in columns if each.meaning.quantity != "loss"] or columns
    components: dict[str, list[Named]] = {}
    previous = ""
    for each in columns:
        # A bare "Phase" belongs to the level before it.
        inherits = each.meaning.part == "phase" and not each.meaning.component
        previous = previous if inherits else each.meaning.component
        components.setdefault(previous, []).append(each)
    levels = {name: _level(group, table, options) for name, group in components.items()}
    return {name: level for name, level in levels.items() if level}


def _level(columns: list[Named], table: Table, options: ReadOptions) -> Level | None:
    real, imaginary, size, phase = (
        _best([each for each in columns if each.meaning.part == part], table)
        for part in ("re", "im", "size", "phase")
    )
    stated = _power(size, table, options) if size and (not real or size.meaning.unit) else None
    if real and imaginary:
        # HFSS chooses each column's unit by itself.
        units = [each.meaning.unit or real.meaning.unit for each in (real, imaginary)]
        (first, scale), (second, _) = (_volts(real, unit) for unit in units)
        values = first * _finite(real, table) + 1j * second * _finite(imaginary, table)
        if stated and stated.scale != "relative":
            return replace(stated, values=fields.scaled_to(values[:, None], stated.values)[:, 0])
        return Level(values, scale)
    if half := real or imaginary:
        raise InputError(
            f"line {table.heading_line}: {half.heading} is half of a complex field, and no heading "
            "names the other half. Name the columns with --columns."
        )
    if stated and phase:
        angle = _finite(phase, table)
        unit = phase.meaning.unit or ("rad" if 3 < np.nanmax(np.abs(angle)) < 6.3 else "deg")
        angle = np.degrees(angle) if unit == "rad" else angle
        angle = np.where(stated.values == 0, 0, angle)
        if not np.isnan(angle[~np.isnan(stated.values)]).any():
            return replace(stated, values=fields.polar(np.sqrt(stated.values), angle))
    return stated


def _best(columns: list[Named], table: Table) -> Named | None:
    def rank(each: Named) -> tuple[bool, int, bool]:
        meaning = each.meaning
        order = (*_PREFERRED, meaning.quantity).index(meaning.quantity)
        return meaning.normalised, order, not meaning.unit.startswith("db")

    ranked = sorted(columns, key=rank)
    if len(ranked) > 1 and rank(ranked[0]) == rank(ranked[1]):
        raise InputError(
            f"line {table.heading_line}: both {ranked[0].heading} and {ranked[1].heading} could be "
            'the level. Leave one out by its number, as in --columns "4=-".'
        )
    return ranked[0] if ranked else None


def _finite(named: Named, table: Table, *, in_db: bool = False) -> Floats:
    numbers = named.column.checked()
    for row in np.flatnonzero((numbers > _MOST_DB) if in_db else np.isinf(numbers))[:1]:
        raise InputError(
            f"line {table.lines[row]}: {numbers[row]:g} under {named.heading} is too large "
            "to be real."
        )
    return numbers


def _power(named: Named, table: Table, options: ReadOptions) -> Level:
    meaning = named.meaning
    unit, notices = (options.unit, []) if options.unit else _unit(named, table)
    numbers = _finite(named, table, in_db=unit.startswith("db"))
    scale: Scale = "relative"
    if unit in _VOLTS:
        factor, scale = _volts(named, unit)
        power = (numbers * factor) ** 2
    elif unit in _WATTS:
        for row in np.flatnonzero(numbers < 0)[:1]:
            raise InputError(
                f"line {table.lines[row]}: {numbers[row]:g} under {named.heading} is negative, "
                "which no linear power is. If the levels are in dB, give --unit db."
            )
        power = numbers * _WATTS[unit]
    else:
        power = fields.from_db(numbers / 2 if unit == "db20" else numbers + _DB_OFFSETS[unit])
    if meaning.quantity == "loss" and _is_a_loss(numbers, unit):
        message = f"{named.heading} is taken as a loss: the beam is where it is least."
        return Level(
            1 / power, "relative", [*notices, Notice(code="unit-assumed", message=message)]
        )
    if meaning.normalised:
        return Level(power, "relative", notices)
    if meaning.quantity == "eirp":
        scale = "eirp" if unit in ("dbm", "dbw", "w", "mw", "uw") else "relative"
    elif meaning.quantity in ("realized-gain", "gain", "directivity") and unit != "dbm":
        scale = meaning.quantity  # type: ignore[assignment]
    elif unit in ("dbi", "dbd"):
        scale = "gain"
    return Level(power, scale, notices)


def _is_a_loss(numbers: Floats, unit: str) -> bool:
    """Sensitivity always is. An attenuation that is written with minus signs is already a level."""
    return unit != "db" or bool(np.nanmedian(numbers) > 0)


def _volts(named: Named, unit: str) -> tuple[float, Scale]:
    """Only r·E in volts is absolute. Volts per metre depend on a distance that is not given."""
    if unit not in ("v", "mv", "uv") or named.meaning.quantity != "field":
        return _VOLTS.get(unit, 1.0), "relative"
    if "/" in named.column.heading or named.meaning.normalised:
        return _VOLTS[unit], "relative"
    return _VOLTS[unit] * float(np.sqrt(fields.WATTS_PER_VOLT_SQUARED)), "eirp"


def _unit(named: Named, table: Table) -> tuple[str, list[Notice]]:
    unit, quantity = named.meaning.unit, named.meaning.quantity
    numbers = named.column.checked()
    # A detector's volts may follow the field, the power or its logarithm.
    if unit in _VOLTS and quantity not in ("field", "amplitude"):
        unit = "linear"
    elif unit and unit != "linear":
        return unit, []
    if not unit and quantity != "field" and (numbers < -1).any() and (numbers < 0).mean() > 0.02:
        message = "The levels have no unit. Many are negative, so they are taken as dB."
        return "db", [Notice(code="unit-assumed", message=message)]
    of_power = quantity == "power" or (unit and quantity in _OF_POWER)
    of_field = quantity == "field" or (unit and quantity in ("amplitude", "transmission"))
    if of_power or (of_field and not (numbers < 0).any()):
        linear = "power" if of_power else "field"
        # Chamber's own CSV defines its columns.
        if unit or "theta_deg" in (column.heading.lower() for column in table.columns):
            return linear, []
        message = f"The levels have no unit, and are taken as linear {linear}. For dB, give --unit."
        return linear, [Notice(code="unit-assumed", message=message)]
    choices = "power or field" if unit else "db, dbi, power or field"
    raise InputError(
        f"line {table.heading_line}: nothing says whether the levels under {named.heading} are "
        f"{'' if unit else 'dB, '}linear power or linear field. Give --unit {choices}."
    )
