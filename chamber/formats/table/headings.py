"""What a column's heading says about it."""

import functools
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from chamber.formats.stated import stated_in, without_statements
from chamber.formats.table import vocabulary as v

ANGLES = ("theta", "phi", "elevation", "azimuth", "roll", "angle")
# Columns of Chamber's own CSV, which are known by their whole names.
OWN_COLUMNS = (
    "scale",
    "ground_plane",
    "reflection_re",
    "reflection_im",
    "reflection_abs",
    "reference_impedance_ohm",
)
# The heading of a row or a column that sums up the others.
SUMMARY = re.compile(
    r"^\W*(?:av(?:g|erage)?|mean|max(?:imum)?|min(?:imum)?|peak|sum|total)\b", re.I
)

_SYMBOLS = str.maketrans(
    {"θ": " theta ", "ϑ": " theta ", "φ": " phi ", "ϕ": " phi ", "µ": "u", "μ": "u"}
    | dict.fromkeys("°º˚", " deg ")
)
_VOLTS = re.compile(r"[(\[] *v *(?:/ *m *)?[)\]]|\bv/m\b")
_HFSS_FIELD = re.compile(r"\bre(?=total|theta|phi|[lr]hcp|l3[xy]|[xyz]\b)")
# Phrases whose words would each mislead, in the order in which they are replaced.
_PHRASES = {
    r"\bdb[ (]*(?:re|rel\.?|relative to|over) +isotrop\w*": "dbi",
    r"\b[12]0 *\*? *log(?:10)?": " db ",
    r"\barray[ _]*factor": "pattern",
    r"\bpath[ _]*loss": "attenuation",
    r"(?<![a-z])et(?=[_ ]+(?:re|im|r|i|pha))": "e theta",
    r"(?<![a-z])ep(?=[_ ]+(?:re|im|r|i|pha))": "e phi",
    r"^(e\w*(?: \w+)?)_r$": r"\1 re",
    r"^(e\w*(?: \w+)?)_i$": r"\1 im",
}
_SQUARED = re.compile(r"[|)] *(?:\^ *2|\*\* *2|²)|squared|^e *(?:\^ *2|²)")
_PLANES = {
    **dict.fromkeys(("e", "xz", "zx"), ("phi", 0.0)),
    **dict.fromkeys(("h", "yz", "zy"), ("phi", 90.0)),
    "xy": ("theta", 90.0),
}
_PLANE = re.compile(rf"\b({'|'.join(_PLANES)})[-_ ]?plane")


@dataclass(frozen=True)
class Meaning:
    role: str
    """An angle, "frequency", "polarisation", "level", "unit", "other", "unknown" or our own."""
    unit: str = ""
    quantity: str = ""
    component: str = ""
    part: str = "size"
    """Or "re", "im" or "phase"."""
    normalised: bool = False
    at: Mapping[str, float] = field(default_factory=dict)
    """What the heading fixes for its whole column: an angle in degrees, or "frequency" in Hz."""


def is_unit(text: str) -> bool:
    words = _words(_plain(text))
    units = {*v.ANGLE_UNITS, *v.FREQUENCY_UNITS, *v.LEVEL_UNITS, "v", "m"}
    return text.strip() in ("-", "[]", "[-]", "(-)") or (bool(words) and set(words) <= units)


def meaning_of(heading: str) -> Meaning:
    heading = heading[:300]
    if heading.lower() in OWN_COLUMNS:
        return Meaning(heading.lower())
    at = stated_in(heading)
    text = _plain(without_statements(heading))
    if plane := _PLANE.search(text):
        at, text = dict([_PLANES[plane[1]]], **at), _PLANE.sub(" ", text)
    for phrase, words_meant in _PHRASES.items():
        text = re.sub(phrase, words_meant, text)
    # HFSS calls the far field rE. Elsewhere "re" is the real part.
    if "rE" in heading or re.search(r"\(re|retotal", text):
        text = _HFSS_FIELD.sub("e ", text)
    words = _words(_VOLTS.sub(" volt ", text))
    if _first(words, v.FILLERS) == "unit":
        return Meaning("unit")
    is_other_ratio = "ratio" in words and not {"gain", "power"} & set(words)
    if is_other_ratio or _first(words, v.BESIDE_THE_POINT):
        return Meaning("other")
    if _names_a_level(words) or (at and not _first(words, v.AXES)):
        return replace(_level(words, text), at=at)
    return _coordinate(words)


def _names_a_level(words: list[str]) -> bool:
    """ "Theta value (deg)" is an angle, but "E theta angle (deg)" is a phase."""
    if any(v.QUANTITIES.get(word, "level") != "level" for word in words):
        return True
    if _first([word for word in words if word != "ang"], v.PARTS | v.LEVEL_UNITS):
        return True
    located = _first(words, v.AXES | v.FREQUENCY | v.POLARISATION | v.ANGLE_UNITS)
    return bool(_first(words, v.QUANTITIES)) and not located


def _level(words: list[str], text: str) -> Meaning:
    spelled = [word for word in words if word in v.QUANTITIES]
    # A lone letter is weak evidence: "Level D" is no directivity.
    named = {
        v.QUANTITIES[word] for word in [w for w in spelled if len(w) > 1 or w == "e"] or spelled
    }
    quantity = next((each for each in v.QUANTITIES.values() if each in named), "")
    angle_unit, unit = _first(words, v.ANGLE_UNITS), _first(words, v.LEVEL_UNITS)
    part = _first(words, v.PARTS) or ("phase" if angle_unit or "angle" in words else "size")
    if "dbi" in words or "dbd" in words:
        unit = "dbi" if "dbi" in words else "dbd"
    if _SQUARED.search(text) and not unit.startswith("db"):
        quantity, unit = "power", "linear"
    of_power = quantity in ("realized-gain", "gain", "directivity", "power")
    if of_power and "db20" in words:
        unit = "db20"
    elif not unit and (re.search(r"\b(?:abs|mag) *[()]|\[ *\]", text) or "|" in text):
        unit = "linear"
    polarised = "pol" in words and "x" in words
    return Meaning(
        "level",
        angle_unit if part == "phase" else unit,
        quantity,
        "cross" if polarised else _first(words, v.COMPONENTS),
        part,
        bool(_first(words, v.NORMALISED)),
    )


def _coordinate(words: list[str]) -> Meaning:
    unit = _first(words, v.ANGLE_UNITS)
    if _first(words, v.POLARISATION) and words[:2] != ["polar", "angle"]:
        component = _first(words, v.COMPONENTS)
        return _level(words, "") if component else Meaning("polarisation")
    if _first(words, v.FREQUENCY | v.FREQUENCY_UNITS):
        return Meaning("frequency", _first(words, v.FREQUENCY_UNITS))
    if axis := _first(words, v.AXES):
        return Meaning(axis, unit)
    # A range steps one axis and scans the other.
    for start, axis in (("step axis", "theta"), ("scan axis", "phi"), ("polar angle", "theta")):
        if words[:2] == start.split():
            return Meaning(axis, unit)
    if unit or _first(words, v.FILLERS) == "angle":
        return Meaning("angle", unit)
    return Meaning("unknown", component=_first(words, v.COMPONENTS))


def _plain(text: str) -> str:
    text = re.sub(r"(?i)\bd b(?=[imdw]?\b)", "dB", text)
    decomposed = unicodedata.normalize("NFD", text.replace("Â°", "°").lower().translate(_SYMBOLS))
    return "".join(c for c in decomposed if not unicodedata.combining(c))


def _words(text: str) -> list[str]:
    runs = re.findall(r"[a-z][a-z0-9]*", text)
    return [
        word
        for run in runs
        for word in _segments(run) or _segments(run.rstrip("0123456789")) or (run,)
    ]


@functools.lru_cache(maxsize=4096)
def _segments(run: str, letters_left: int = 1) -> tuple[str, ...] | None:
    """ "realizedgaintotal" as the known words it is made of. Few may be single letters."""
    if run in v.WORDS and (len(run) > 1 or letters_left):
        return (run,)
    for cut in range(min(len(run) - 1, 14), 0, -1):
        head, left = run[:cut], letters_left - (cut == 1)
        if head in v.WORDS and left >= 0 and (rest := _segments(run[cut:], left)):
            words = (head, *rest)
            # Short words alone spell too many others: "rev" is not the real part of a vertical.
            if max(map(len, words)) > 2:
                return words
    return (
        ("e", run[1:])
        if run in ("ex", "ey", "ez", "eh", "ev", "eth", "eph", "eco", "ecx")
        else None
    )


def _first(words: list[str], among: Mapping[str, str]) -> str:
    return next((among[word] for word in words if word in among), "")
