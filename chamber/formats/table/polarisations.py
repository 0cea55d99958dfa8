"""Puts a table's polarisations together as a pattern's components."""

from dataclasses import dataclass, replace

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Components, Scale, power_of
from chamber.arrays import Values
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.notices import only_total_kept
from chamber.formats.table import vocabulary
from chamber.formats.table.columns import Named
from chamber.formats.table.directions import Directions
from chamber.formats.table.headings import meaning_of
from chamber.formats.table.levels import Level
from chamber.formats.table.table import Table

_ORTHOGONAL = (
    ("theta", "phi"),
    ("l3x", "l3y"),
    ("horizontal", "vertical"),
    ("co", "cross"),
    ("right", "left"),
    ("x", "y", "z"),
    ("x", "y"),
    ("first", "second"),
)
# Which of horizontal and vertical lie along theta and phi, where the angles tell the mount.
_ON_A_MOUNT = {
    ("azimuth", "roll"): ("horizontal", "vertical"),
    ("elevation", "azimuth"): ("vertical", "horizontal"),
}
_LABELS = {"ph": "horizontal", "pv": "vertical", "hh": "horizontal", "vv": "vertical"} | {
    "hp": "horizontal", "vp": "vertical", "r": "right", "l": "left", "t": "theta", "p": "phi"
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Combined:
    values: Values
    """Shaped (row, component)."""
    components: Components
    scale: Scale
    notices: list[Notice]
    summed: bool = False
    """The columns are powers in some other basis, to be added once they share their angles."""


def split_by_label(level: Level, labels: Named, table: Table) -> dict[str, Level]:
    """One level for each polarisation that a column names, NaN on the rows of the others."""
    column = labels.column
    codes = column.numbers if column.words is not None else np.rint(column.checked())
    distinct = np.unique(codes)
    if column.words is not None:
        names = [_component(word) for word in column.words]
    elif len(distinct) == 2 and (np.ptp(distinct) % 180 == 90 or np.ptp(distinct) == 1):
        names = ["theta", "phi"] if distinct.tolist() == [0, 90] else ["first", "second"]
    else:
        names = ["single"] * len(distinct)
    if np.isnan(codes).all():
        return {"": level}
    if len(distinct) == 1:
        return {names[0] or "single": level}
    if len(distinct) > 8 or "" in names or "single" in names:
        odd = distinct[names.index("")] if "" in names else distinct[-1]
        raise InputError(
            f"line {table.lines[np.argmax(codes == odd)]}: the entries under {labels.heading} are "
            "not two polarisations at right angles. Label them theta and phi, H and V, or 0 and 90."
        )
    return {
        name: replace(
            level,
            values=np.where(
                np.isin(codes, distinct[np.array(names) == name]), level.values, np.nan
            ),
        )
        for name in names
    }


def _component(label: str) -> str:
    word = label.lower().rstrip(".")
    return _LABELS.get(word) or vocabulary.COMPONENTS.get(word) or meaning_of(label).component


def combined(levels: dict[str, Level], directions: Directions, table: Table) -> Combined:
    total = levels.get("total") or levels.get("")
    names = next((names for names in _ORTHOGONAL if set(names) <= set(levels)), None)
    if names is None:
        return _one_level(levels, total, table)
    if names[0] == "horizontal" and "" in directions.system and not total and _may_be_cuts(table):
        raise InputError(
            f"line {table.heading_line}: horizontal and vertical could be two cuts or two "
            'polarisations. Give --columns "theta,phi=0 dB,phi=90 dB" or "angle,H pol dB,V pol dB".'
        )
    mounted = _ON_A_MOUNT.get(directions.system) if names[0] == "horizontal" else None
    parts = [levels[name] for name in mounted or names]
    fielded = all(np.iscomplexobj(part.values) for part in parts) and not mounted
    values = np.column_stack([p.values if fielded else power_of(p.values) for p in parts])
    scale = parts[0].scale if len({part.scale for part in parts}) == 1 else "relative"
    notices = [notice for part in parts for notice in part.notices]
    if total and not np.isnan(values.sum(axis=1) + total.values).all():
        power = power_of(total.values)
        values, scale = _matched(values, power, scale, total.scale)
        if np.nanmax(
            np.abs(power_of(fields.scaled_to(values, power)).sum(axis=1) - power)
        ) > 0.05 * np.nanmax(power):
            message = "The polarisations do not add up to the total, so only the total is used."
            lost = Notice(code="polarisation-lost", message=message)
            return Combined(power[:, None], "total", total.scale, [*total.notices, lost])
    if names[0] == "l3x" and fielded:
        return Combined(fields.from_ludwig3(values, directions.phi), "theta-phi", scale, notices)
    if names[0] == "theta" or mounted:
        return Combined(values, "theta-phi", scale, notices)
    notices.append(only_total_kept(" and ".join(names)))
    return Combined(power_of(values), "theta-phi", scale, notices, summed=True)


def _matched(values: Values, total: Values, scale: Scale, of_total: Scale) -> tuple[Values, Scale]:
    """The parts on the total's scale, if that says more than their own."""
    if of_total in ("relative", scale):
        return values, scale
    return fields.scaled_to(values, total), of_total


def _may_be_cuts(table: Table) -> bool:
    return not any("pol" in column.heading.lower() for column in table.columns)


def _one_level(levels: dict[str, Level], total: Level | None, table: Table) -> Combined:
    if len(levels) == 2 and total and not np.iscomplexobj(total.values):
        name, part = next((name, each) for name, each in levels.items() if each is not total)
        if name != "total" and np.array_equal(power_of(part.values), total.values, equal_nan=True):
            levels, total = {name: part}, None  # Chamber's CSV repeats one component as `power`.
    if total:
        # A level with a phase is one polarisation, whatever it is called.
        single = np.iscomplexobj(total.values) and "total" not in levels
        values = total.values if single else power_of(total.values)
        return Combined(
            values[:, None], "single" if single else "total", total.scale, total.notices
        )
    if len(levels) != 1:
        raise InputError(
            f"line {table.heading_line}: its polarisations ({', '.join(levels) or 'none'}) are not "
            "a pair at right angles. Name the columns to use with --columns."
        )
    ((name, level),) = levels.items()
    components: Components = "theta" if name == "theta" else "phi" if name == "phi" else "single"
    return Combined(level.values[:, None], components, level.scale, level.notices)
