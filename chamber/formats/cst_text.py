"""CST's ASCII export of a far-field plot."""

import math
import re

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Components, Pattern, Scale, power_of
from chamber.arrays import Floats, Values
from chamber.formats import fields
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.format import Source
from chamber.formats.ludwig2 import AZIMUTH_OVER_ELEVATION, ELEVATION_OVER_AZIMUTH
from chamber.formats.notices import only_total_kept
from chamber.formats.numbers import Lines, quoted
from chamber.formats.options import ReadOptions
from chamber.formats.row_order import ragged_end
from chamber.formats.stated import frequency_in

_HEADING = re.compile(r"^(?:[ \t]*[a-z.]+ *\[deg\.? *\]){2}[ \t]*abs\(.*\n\s*-{20}", re.I | re.M)
# CST shortens its words to fit a column, and not always alike. Three letters tell them apart.
_SCALES: dict[str, Scale] = {
    "dir": "directivity",
    "gai": "gain",
    "grl": "realized-gain",
    "rea": "realized-gain",
    "v": "eirp",
    "e": "relative",
    "h": "relative",
    "p": "relative",
}
_AMPLITUDES = ("v", "e", "h")
# Each system's latitude and longitude, and its two linear components.
_SYSTEMS = (
    (("the", "phi"), ("the", "phi"), None),
    (("ele", "azi"), ("azi", "ele"), AZIMUTH_OVER_ELEVATION),
    (("alp", "eps"), ("alp", "eps"), ELEVATION_OVER_AZIMUTH),
)
_LITTLE_POWER = 0.01


def recognise(source: Source) -> bool:
    return bool(_HEADING.search(source.head[:3000]))


def read(source: Source, options: ReadOptions) -> Pattern:
    lines, title = Lines(source.lines()), ""
    while "abs(" not in (heading := lines.take("the headings")).lower():
        title += f"{heading}\n"
    units = dict(re.findall(r"([^\[\]]+)\[([^\]]*)\]", re.sub(r"\s", "", heading.lower())))
    names = list(units)
    if len(names) < 3 or (quantity := _stem(names[2])) not in _SCALES:
        raise lines.error(f"{quoted(heading)} names no directivity, gain, field or power.")
    axes = {_stem(name): name for name in names[:2]}
    system = next((each for each in _SYSTEMS if {*each[0]} == {*axes}), None)
    if system is None:
        raise lines.error(f"{quoted(heading)} names unknown angles. Export with theta and phi.")
    angles, linear, ludwig2 = system
    lines.take("the rows")
    columns = dict(zip(names, lines.rows_while_numbers(len(names)).T, strict=True))
    first, second = (columns[axes[stem]] for stem in angles)
    notices = ragged_end(first, second, lines.number)
    if lines.left:
        line = lines.take()
        raise lines.error(f"{quoted(line)} follows the last row. Give each export its own file.")

    def power(name: str) -> Floats:
        if units[name].startswith("db"):
            return fields.from_db(columns[name])
        return np.asarray(np.abs(columns[name]) ** (2 if quantity in _AMPLITUDES else 1))

    parts = {
        _stem(name): fields.polar(np.sqrt(power(name)), columns[f"phase{name[3:]}"])
        for name in names[3:]
        if name.startswith("abs(") and f"phase{name[3:]}" in columns
    }
    values: Values = power(names[2])
    if len(parts) == 2:
        values, about_total = _best_total(values, list(parts.values()), quantity in _AMPLITUDES)
        notices += about_total
        pair = _linear_pair(parts, linear) if ludwig2 else _theta_and_phi(parts, first, second)
        if pair is None or quantity == "h":
            notices.append(only_total_kept("two"))
        else:
            size = power_of(pair).sum(axis=1)
            values = pair * np.sqrt(values / np.where(size > 0, size, 1))[:, None]
    scale = _SCALES[quantity]
    if scale == "eirp" and units[names[2]] in ("v", "dbv"):
        values = fields.amplified(values, fields.WATTS_PER_VOLT_SQUARED)
    elif scale == "eirp":
        scale = "relative"
    samples = (ludwig2.samples if ludwig2 else Samples.of)(first, second, values)
    components: Components = "theta-phi" if np.iscomplexobj(values) else "total"
    pattern = fold(samples, [frequency_in(title) or math.nan], components, scale, notices)
    return ludwig2.upright(pattern) if ludwig2 else pattern


def _stem(name: str) -> str:
    return name.removeprefix("abs(").rstrip(")")[:3]


def _linear_pair(parts: dict[str, Values], linear: tuple[str, str]) -> Values | None:
    if parts.keys() == {"lef", "rig"}:
        return fields.from_circular(parts["rig"], parts["lef"])
    return np.column_stack([parts[stem] for stem in linear]) if parts.keys() == {*linear} else None


def _theta_and_phi(parts: dict[str, Values], theta: Floats, phi: Floats) -> Values | None:
    if parts.keys() == {"hor", "ver"}:
        return fields.from_ludwig3(np.column_stack([parts["hor"], parts["ver"]]), phi)
    pair = _linear_pair(parts, ("the", "phi"))
    if pair is None or "lef" not in parts:
        return pair
    # Left and Right may refer to Ludwig 3, under the same headings. Only then do they stay the
    # same round the z axis.
    inner = np.abs(theta) == np.abs(theta).min()
    as_x_and_y = fields.from_ludwig3(pair[inner], -phi[inner])
    if pair[inner].var(axis=0).sum() < 0.25 * as_x_and_y.var(axis=0).sum():
        return fields.from_ludwig3(pair, phi)
    return pair


def _best_total(stated: Floats, parts: list[Values], of_field: bool) -> tuple[Floats, list[Notice]]:
    """CST's Abs of a field is the major axis of its ellipse, which leaves out the minor's power.

    The stated total stands, as CST plots it, unless that loses more than a little.
    """
    summed = power_of(parts[0]) + power_of(parts[1])
    lost = float(1 - stated.sum() / summed.sum())
    if not of_field or not lost > 0.001:
        return stated, []
    message = f"The Abs column is the field's peak, and lacks {lost:.1%} of the components' power. "
    if lost > _LITTLE_POWER:
        return summed, [Notice(code="peak-field", message=f"{message}The components are used.")]
    message += "It is used as it stands. Export directivity, gain or .ffs for exact figures."
    return stated, [Notice(code="peak-field", message=message)]
