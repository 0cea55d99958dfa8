"""An antenna's reflection from a Touchstone file, through scikit-rf."""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from chamber.arrays import Complexes, Floats
from chamber.errors import InputError
from chamber.text import read_text

_UNMEASURED = 2e-10  # Analysers fill a parameter that they did not measure with -200 dB.
_MAX_PORTS = 64


def read_reflection(path: Path | str, port: int = 1) -> tuple[Floats, Complexes, float]:
    """Ascending frequencies in Hz, the port's reflection at each, and its reference impedance."""
    path = Path(path)
    text = read_text(path)
    try:
        return _reflection(text, path.suffix.lower(), port)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from error


def _reflection(text: str, suffix: str, port: int) -> tuple[Floats, Complexes, float]:
    from skrf.io.touchstone import Touchstone

    lines, widths = _tidy(text)
    ports = _ports(text, suffix, widths)
    if not 1 <= port <= ports:
        raise InputError(f"there is no port {port} in this {ports}-port file.")
    file = io.StringIO("\n".join(lines) + "\n")
    file.name = f"antenna.s{ports}p"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Network(file) would try to unpickle the file first; this class only parses.
            touchstone = Touchstone(file)
            frequencies, s = touchstone.get_sparameter_arrays()
            impedances = np.broadcast_to(touchstone.z0, s.shape[:2])[:, port - 1]
    except Exception as error:
        raise InputError(f"not a Touchstone file that can be read ({error}).") from error
    reflection = s[:, port - 1, port - 1]
    if not (np.isfinite(reflection).all() and np.isfinite(frequencies).all()):
        raise InputError("some of its numbers are not finite.")
    if np.abs(reflection).max() < _UNMEASURED and ports > 1:
        raise InputError(f"S{port}{port} was not measured: it is -200 dB or less throughout.")
    if not (np.allclose(impedances, impedances[0].real) and impedances[0].real > 0):
        raise InputError("the reference impedance must be one positive resistance. Renormalise it.")
    ascending, first = np.unique(frequencies, return_index=True)
    return ascending, reflection[first].astype(np.complex128), float(impedances[0].real)


def _tidy(text: str) -> tuple[list[str], dict[int, int]]:
    """The lines as scikit-rf expects them, and how many numbers each line of data has."""
    lines, widths = [], {}
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("!")[0].strip()
        if whole.lower().startswith("! port impedance"):
            lines.append(whole)
        elif line.startswith(("#", "[")):
            lines.append(line.replace(",", "."))
        elif line:
            line = line.replace(",", " " if "." in line else ".").replace("−", "-")
            if not re.fullmatch(r"[-+.\deE\s]+", line):
                raise InputError(f"line {number} is neither numbers nor a comment: {line[:60]!r}.")
            lines.append(line)
            widths[number] = len(line.split())
    if not any(line.startswith("#") for line in lines):
        raise InputError('there is no option line such as "# Hz S RI R 50" to give the units.')
    if not widths:
        raise InputError("the file holds no data.")
    return lines, widths


def _ports(text: str, suffix: str, widths: dict[int, int]) -> int:
    stated = re.search(r"^\s*\[number of ports\]\s*(\d{1,9})", text, re.I | re.M)
    named = re.fullmatch(r"\.[syzgh](\d{1,9})p", suffix)
    first = next(iter(widths.values()))
    ports = int(found[1]) if (found := stated or named) else {3: 1, 9: 2}.get(first, 0)
    if not 1 <= ports <= _MAX_PORTS:
        raise InputError("cannot tell how many ports it has. Name it .s1p, .s2p and so on.")
    if ports <= 2 and not stated:
        # A two-port file may end in noise parameters, five to a line.
        allowed = {1: (3,), 2: (9, 5)}[ports]
        for number, width in widths.items():
            if width not in allowed or first != allowed[0]:
                raise InputError(
                    f"line {number} has {width} numbers, but a {ports}-port file has "
                    f"{allowed[0]}. The file is cut short, or its extension is wrong."
                )
    return ports
