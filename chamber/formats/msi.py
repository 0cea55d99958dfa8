"""MSI Planet (.msi, .pln): two cuts, as losses below the peak gain.

Horizontal angles run clockwise seen from above, as bearings do, so phi is their negative. Vertical
angles run downwards from the horizon.
"""

import math
import re

import numpy as np

from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Pattern, Scale
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.format import Source
from chamber.formats.numbers import NUMBER, Lines, numbers_in, quoted
from chamber.formats.options import ReadOptions
from chamber.formats.stated import frequency_in

# A beam this far down at bearing 0 points elsewhere, and its vertical cut goes with it.
OFF_THE_BEAM_DB = 1.0
_CUT = re.compile(r"^[ \t]*(horizontal|vertical)(?:[ \t,;:]+(\d+))?[ \t,;]*$", re.I | re.M)
# No one plans a network at so few megahertz.
_MOST_GIGAHERTZ = 20


def recognise(source: Source) -> bool:
    head = source.head[:8000]
    counts = [count for _, count in _CUT.findall(head)]
    return any(counts) or bool(counts and re.search(r"^ *gain\s+[-+]?\d", head, re.I | re.M))


def read(source: Source, options: ReadOptions) -> Pattern:
    keys, cuts = _read_sections(Lines(source.lines()))
    gain = _gain_dbi(keys.get("gain", ""))
    horizontal, vertical = cuts["horizontal"], cuts["vertical"]
    bearing, tilt = _crossing(horizontal, vertical)
    # Where the cuts cross, makers' figures can differ. The lesser loss keeps the stated gain.
    front = np.isclose(horizontal[:, 0], bearing), np.isclose(vertical[:, 0], tilt % 360)
    if front[0].any() and front[1].any():
        horizontal[front[0], 1] = min(horizontal[front[0], 1].min(), vertical[front[1], 1].min())
    back = np.isclose(vertical[:, 0], (180 - tilt) % 360)
    vertical = vertical[~(front[1] | back)]
    theta = np.concatenate([np.full(len(horizontal), 90 + tilt), 90 + vertical[:, 0]])
    phi = -np.concatenate([horizontal[:, 0], np.full(len(vertical), bearing)])
    power = fields.from_db((gain or 0) - np.concatenate([horizontal[:, 1], vertical[:, 1]]))
    message = "Horizontal angles in an MSI file are taken as clockwise, so phi is their negative."
    notices = [Notice(code="clockwise", message=message)]
    if gain is not None and "db" not in keys["gain"].lower():
        message = "GAIN has no unit, so it is taken as dBd. If it is dBi, add that to its line."
        notices.append(Notice(code="unit-assumed", message=message))
    stated = keys.get("frequency", "")
    frequency = frequency_in(stated) or frequency_in(f"{stated} MHz") or math.nan
    if frequency < _MOST_GIGAHERTZ * 1e6 and "hz" not in stated.lower():
        frequency *= 1000
        message = f"FREQUENCY {stated} is taken as GHz. If it is MHz, add that to its line."
        notices.append(Notice(code="unit-assumed", message=message))
    scale: Scale = "relative" if gain is None else "gain"
    return fold(Samples.of(theta, phi, power), [frequency], "total", scale, notices)


def _read_sections(lines: Lines) -> tuple[dict[str, str], dict[str, Floats]]:
    keys, cuts = {}, {}
    while lines.left:
        line = lines.take()
        start = _CUT.fullmatch(line)
        if start and (start[2] or numbers_in(lines.peek())):
            if start[1].lower() in cuts:
                raise lines.error("a second pattern starts here. Give each a file of its own.")
            cuts[start[1].lower()] = _read_cut(lines, start[2] or "360")
        elif cuts and numbers_in(line):
            raise lines.error(f"{quoted(line)} follows the last row that the cut's count promised.")
        else:
            key, *value = re.split(r"[\s;]+", line.rstrip(";"), maxsplit=1)
            keys[key.lower().rstrip(":")] = "".join(value)
    for name in ("horizontal", "vertical"):
        if name not in cuts:
            raise InputError(
                f"the file is cut short: it ends at line {lines.number} with no {name} cut."
            )
    return keys, cuts


def _read_cut(lines: Lines, count: str) -> Floats:
    """Rows of angle and loss."""
    angles, levels = lines.rows(lines.count(count, "angles"), 2).T
    if not np.isfinite([angles, levels]).all():
        raise lines.error("the cut that ends here has an entry that is not a number.")
    if levels.min() < -1 and levels.max() > 0.5:
        raise lines.error("the cut that ends here holds gains, not losses below GAIN.")
    if (numbers_in(lines.peek()) or [])[:1] == [angles[0] + 360]:
        lines.take()  # The circle is closed with a row that the count leaves out.
    return np.column_stack([angles % 360, levels if levels.min() >= -1 else -levels])


def _gain_dbi(text: str) -> float | None:
    if not text:
        return None
    untoleranced = re.sub(r"\s*(?:±|\+/?-)\s*[\d.,]+(?:\s*db$)?", "", text.lower())
    stated = re.fullmatch(rf"(?:\((db[id])\))?\s*({NUMBER})\s*\(?(db[idc]*)?\)?", untoleranced)
    number = numbers_in(stated[2]) if stated else None
    if not stated or not number:
        raise InputError(f"GAIN {quoted(text)} is not a number of dBd or dBi.")
    return number[0] + (
        0 if (stated[1] or stated[3] or "").startswith("dbi") else fields.DIPOLE_DBI
    )


def _crossing(horizontal: Floats, vertical: Floats) -> tuple[float, float]:
    """The vertical cut's bearing and the horizontal cut's downtilt. No file states them."""
    bearing, least = horizontal[np.argmin(horizontal[:, 1])]
    ahead = np.interp(0, horizontal[:, 0], horizontal[:, 1], period=360)
    if ahead - least <= OFF_THE_BEAM_DB:
        bearing, least = 0.0, ahead
    angles = (vertical[:, 0] + 180) % 360 - 180
    forward = np.flatnonzero(np.abs(angles) < 80)
    if not len(forward):
        return float(bearing), 0.0
    beam = forward[np.argmin(vertical[forward, 1])]
    at_horizon = np.interp(0, vertical[:, 0], vertical[:, 1], period=360)
    on_the_beam = abs(vertical[beam, 1] - least) < abs(at_horizon - least)
    return float(bearing), float(angles[beam]) if on_the_beam else 0.0
