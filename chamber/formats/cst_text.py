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
from chamber.formats.numbers import Lines, quoted
from chamber.formats.options import ReadOptions
from chamber.formats.row_order import ragged_end
from chamber.formats.stated import frequency_in

_HEADING = re.compile(r"^(?:[ \t]*[a-z.]+ *\[deg\.? *\]){2}[ \t]*abs\(.*\n\s*-{20}", re.I | re.M)
_SCALES: dict[str, Scale] = {
    "abs(dir.)": "directivity",
    "abs(gain)": "gain",
    "abs(grlz)": "realized-gain",
    "abs(v)": "eirp",
    "abs(e)": "relative",
    "abs(h)": "relative",
    "abs(p)": "relative",
}
_AMPLITUDES = ("abs(v)", "abs(e)", "abs(h)")
_LITTLE_POWER = 0.01
# Each system's latitude and longitude.
_LUDWIG_2_ANGLES = (("elev.", "azim."), ("alpha", "epsilon"), ("alpha", "epsil"))


def recognise(source: Source) -> bool:
    return bool(_HEADING.search(source.head[:3000]))


def read(source: Source, options: ReadOptions) -> Pattern:
    lines, title = Lines(source.lines()), ""
    while "abs(" not in (heading := lines.take("the headings")).lower():
        title += f"{heading}\n"
    units = dict(re.findall(r"([^\[\]]+)\[([^\]]*)\]", re.sub(r"\s", "", heading.lower())))
    names = list(units)
    if len(names) < 3 or names[2] not in _SCALES:
        raise lines.error(f"{quoted(heading)} names no directivity, gain, field or power.")
    systems = [pair for pair in (("theta", "phi"), *_LUDWIG_2_ANGLES) if {*pair} == {*names[:2]}]
    if not systems:
        raise lines.error(f"{quoted(heading)} names unknown angles. Export with theta and phi.")
    lines.take("the rows")
    columns = dict(zip(names, lines.rows_while_numbers(len(names)).T, strict=True))
    theta, phi = (columns[name] for name in systems[0])
    notices = ragged_end(theta, phi, lines.number)
    lines.refuse_more()

    def power(name: str) -> Floats:
        if units[name].startswith("db"):
            return fields.from_db(columns[name])
        return np.asarray(np.abs(columns[name]) ** (2 if names[2] in _AMPLITUDES else 1))

    parts = {
        name[4:-1]: fields.polar(np.sqrt(power(name)), columns[f"phase{name[3:]}"])
        for name in names[3:]
        if name.startswith("abs(") and f"phase{name[3:]}" in columns
    }
    values: Values = power(names[2])
    if len(parts) == 2:
        values, about_total = _best_total(values, list(parts.values()), names[2] in _AMPLITUDES)
        notices += about_total
        pair = _theta_and_phi(parts, phi) if systems[0][0] == "theta" else None
        if pair is None or names[2] == "abs(h)":
            notices.append(fields.only_total_kept(" and ".join(parts)))
        else:
            size = power_of(pair).sum(axis=1)
            values = pair * np.sqrt(values / np.where(size > 0, size, 1))[:, None]
    if systems[0] in _LUDWIG_2_ANGLES:
        theta = 90 - theta
        notices.append(_ludwig_2_frame(*systems[0]))
    scale = _SCALES[names[2]]
    if scale == "eirp" and units[names[2]] in ("v", "dbv"):
        watts = fields.WATTS_PER_VOLT_SQUARED
        values = values * (np.sqrt(watts) if np.iscomplexobj(values) else watts)
    elif scale == "eirp":
        scale = "relative"
    components: Components = "theta-phi" if np.iscomplexobj(values) else "total"
    frequency = frequency_in(title) or math.nan
    return fold(Samples.of(theta, phi, values), [frequency], components, scale, notices)


def _theta_and_phi(parts: dict[str, Values], phi: Floats) -> Values | None:
    if parts.keys() == {"theta", "phi"}:
        return np.column_stack([parts["theta"], parts["phi"]])
    if parts.keys() == {"horiz", "verti"}:
        return fields.from_ludwig3(np.column_stack([parts["horiz"], parts["verti"]]), phi)
    if parts.keys() == {"left", "right"}:
        return fields.from_circular(parts["right"], parts["left"])
    return None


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


def _ludwig_2_frame(latitude: str, longitude: str) -> Notice:
    message = f"Theta is 90° minus the file's {latitude!r}, and phi is its {longitude!r}."
    return Notice(code=fields.ELEVATION_FRAME.code, message=message)
