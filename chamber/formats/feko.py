"""Altair FEKO far fields (.ffe)."""

import re
from dataclasses import dataclass

import numpy as np

from chamber.analysis.pattern import Pattern, Scale, power_of
from chamber.arrays import Floats
from chamber.errors import InputError
from chamber.formats import fields
from chamber.formats.folding.fold import fold
from chamber.formats.folding.samples import Samples
from chamber.formats.format import Source
from chamber.formats.numbers import Lines, numbers_in, quoted
from chamber.formats.options import ReadOptions
from chamber.formats.parts import choose_part

_FIELDS = ("re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")
_TOTALS: dict[str, Scale] = {
    "realisedgain(total)": "realized-gain",
    "realizedgain(total)": "realized-gain",
    "gain(total)": "gain",
    "directivity(total)": "directivity",
}


@dataclass(frozen=True, eq=False)
class _Block:
    request: str
    frequency_hz: float
    efficiency: float | None
    columns: dict[str, Floats]


def recognise(source: Source) -> bool:
    return bool(re.search(r"^##\s*file type\s*:", source.head[:2000], re.I | re.M))


def read(source: Source, options: ReadOptions) -> Pattern:
    kind = re.search(r"file type\s*:(.*)", source.head, re.I)
    if kind and "farfield" not in kind[1].lower().replace(" ", ""):
        raise InputError(f"this FEKO file holds {quoted(kind[1])}, not a far field.")
    lines = Lines(source.lines(), comment="**")
    requests: dict[str, dict[float, _Block]] = {}
    request = "request"
    while lines.left or not requests:
        block = _read_block(lines)
        request = block.request or request
        # Requests need not have names, and characteristic modes share theirs.
        name, repeat = request, 1
        while block.frequency_hz in requests.setdefault(name, {}):
            repeat += 1
            name = f"{request} {repeat}"
        requests[name][block.frequency_hz] = block
    sizes = {
        name: len(next(iter(each.values())).columns["theta"]) for name, each in requests.items()
    }
    chosen, notices = choose_part(sizes, options)
    parts, scales = zip(
        *(_samples(block, layer) for layer, block in enumerate(requests[chosen].values())),
        strict=True,
    )
    if len(set(scales)) > 1:
        raise InputError(f"the frequencies of {chosen!r} differ in their result type.")
    return fold(Samples.joined(parts), list(requests[chosen]), "theta-phi", scales[0], notices)


def _read_block(lines: Lines) -> _Block:
    keys: dict[str, str] = {}
    names: list[str] = []
    while not keys or lines.peek().startswith("#") or not lines.left:
        line = lines.take("a block's rows")
        if not line.startswith("#"):
            raise lines.error(f"expected a block's header, but found {quoted(line)}.")
        if re.match(r'#\s*"', line):
            names = names or [
                re.sub(r"[\s']", "", n).lower() for n in re.findall('"([^"]+)"?', line)
            ]
        elif not line.startswith("##"):
            key, _, value = line[1:].partition(":")
            keys[key.strip().lower().replace("'", "")] = value.strip()
    if keys.get("result type", "").lower() == "rcs":
        raise lines.error("this is a radar cross-section, not an antenna's pattern.")
    if keys.get("coordinate system", "spherical").lower() != "spherical":
        raise lines.error("the far field is on a Cartesian grid. Request it in theta and phi.")
    for name in ("theta", "phi", *_FIELDS):
        if name not in names:
            raise lines.error(f"the block has no column {name!r}.")
    frequency, efficiency = (numbers_in(keys.get(key, "")) for key in ("frequency", "efficiency"))
    if not frequency or not frequency[0] > 0:
        raise lines.error("the block above states no frequency.")
    theta, phi = (
        lines.count(keys.get(f"no. of {axis} samples", ""), f"{axis} samples")
        for axis in ("theta", "phi")
    )
    rows = lines.rows(theta * phi, len(names))
    request = "/".join(keys[key] for key in ("configuration name", "request name") if key in keys)
    return _Block(
        request,
        frequency[0],
        efficiency[0] if efficiency and 0 < efficiency[0] < 2 else None,
        dict(zip(names, rows.T, strict=False)),
    )


def _samples(block: _Block, layer: int) -> tuple[Samples, Scale]:
    columns = block.columns
    values = fields.complex_pairs(np.column_stack([columns[name] for name in _FIELDS]))
    values *= np.sqrt(fields.WATTS_PER_VOLT_SQUARED)
    name = next((name for name in _TOTALS if name in columns), None)
    scale: Scale = "eirp"
    if name and _same_shape(power_of(values).sum(axis=1), total := fields.from_db(columns[name])):
        scale = _TOTALS[name]
        if scale == "directivity" and block.efficiency:
            total, scale = total * block.efficiency, "gain"
        values = fields.scaled_to(values, total)
    elif name:
        scale = "relative"
    return Samples.of(columns["theta"], columns["phi"], values, layer), scale


def _same_shape(power: Floats, total: Floats) -> bool:
    """Converters from other formats fill the columns that FEKO does not read with any number."""
    return not np.abs(power / power.sum() - total / total.sum()).sum() > 0.05
