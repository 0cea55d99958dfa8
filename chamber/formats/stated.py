"""What a file says in words about its frequency and its angles."""

import math
import re

from chamber.formats.numbers import NUMBER
from chamber.units import parse_frequency

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}

_UNIT_AFTER = re.compile(rf"(?<![\d.])({NUMBER})[\s,;(\[_]{{0,4}}([kmgt]?hz)(?![a-z])", re.I)
_UNIT_BEFORE = re.compile(rf"freq\w*[\s_(\[/]{{1,4}}([kmgt]?hz)[\s)\]:=,;]{{1,8}}({NUMBER})", re.I)
_RANGE = re.compile(r"\d\s*(?:-|–|to|\.\.+)\s*[\d.,]+\s*[kmgt]?hz", re.I)
_NOT_THE_CARRIER = re.compile(r"bandwidth|bw\b|span|step|rate", re.I)
_ANGLE = re.compile(
    r"(?<![a-z])(theta|θ|phi|φ|elevation|el|azimuth|az)(?: angle(?= *[=:]))?"
    r"(?: *[(\[](deg|rad|°)\.?[)\]])?"
    rf"(?!\d\b)[ _]{{0,3}}[=:]?[ _']{{0,3}}({NUMBER})"
    r"(?![\d.,]* *(?:[kmgt]?hz|to\b|\.\.|-\d)) *(deg|rad|°)?'?",
    re.I,
)
_AXES = {"θ": "theta", "φ": "phi", "el": "elevation", "az": "azimuth"}
# HFSS lists every variable of a trace, as in Freq='2.4GHz' $length='30mm'.
_VARIABLE = re.compile(r"[$\w]{1,40}='[^']*'|\bf(?:req\w*)? *=", re.I)


def stated_in(text: str) -> dict[str, float]:
    """The "frequency" in Hz and the angles in degrees to which the text gives one value each."""
    angles: dict[str, set[float]] = {}
    for name, before, number, after in _ANGLE.findall(text[:20_000]):
        value = float(number.lower().replace(",", ".").replace("d", "e"))
        value = math.degrees(value) if "rad" in (before + after).lower() else value
        angles.setdefault(_AXES.get(name.lower(), name.lower()), set()).add(value)
    stated = {name: values.pop() for name, values in angles.items() if len(values) == 1}
    frequency = frequency_in(text)
    return stated | {"frequency": frequency} if frequency else stated


def without_statements(text: str) -> str:
    for statement in (_ANGLE, _VARIABLE, _UNIT_AFTER):
        text = statement.sub(" ", text)
    return text


def frequency_in(text: str) -> float | None:
    """The one frequency that the text names, such as "f = 2.4 GHz" or "Frequency (MHz): 2400"."""
    found = set()
    for line in text.split("\n"):
        line = line[:500]
        if _RANGE.search(line) or _NOT_THE_CARRIER.search(line):
            continue
        quantities = _UNIT_AFTER.findall(line) or [m[::-1] for m in _UNIT_BEFORE.findall(line)]
        for number, unit in quantities:
            try:
                found.add(parse_frequency(f"{number.lstrip(',-')} {unit}"))
            except ValueError:
                return None
    return found.pop() if len(found) == 1 and min(found) > 0 else None
