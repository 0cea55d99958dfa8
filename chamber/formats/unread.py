"""Kinds of file that users will try, and that hold no pattern that Chamber can read."""

import re

from chamber.errors import InputError
from chamber.formats.format import Source

_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or protected Excel workbook. Save it as .xlsx or CSV",
    b"\x89HDF": "an HDF5 or netCDF-4 file. Chamber reads only the netCDF that it writes",
    b"MATLAB ": "a MATLAB file. Write the angles and levels out with writetable",
    b"%PDF": "a PDF. Ask the maker for the pattern as MSI Planet or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"SQLite format": "a database. To open a workspace, give its folder as --home",
}
_TEXT = {
    r"\A(?:.*\n){2} *(?:\d+ +){3,4}\d+ *\n(?:.*\n){5} *0 +\S+ *\n *(?:\S+ +){3}\S+ *$": (
        "a TICRA spherical-wave expansion (.sph). Export the far field as a .cut or .ffe"
    ),
    r"^\+\+\+\+ *\n *1 *$": "a GRASP grid (.grd). Export the far field as spherical cuts (.cut)",
    r"^ *# *[kmg]?hz[ \t]+[syz][ \t]+(?:ri|ma|db)\b": (
        "a Touchstone file, which has no angles. Name it as a scan's [antenna] reflection"
    ),
    r"\A\s*(?:CM|CE)\b(?s:.*)^G[WE]\b": "a NEC input deck. Run NEC, and read its output",
    r"^,[\d.]+,(?:Theta|Phi) Angle  \(": (
        "an EMQuest export in nested blocks. Paste one frequency's total into a sheet of its own"
    ),
    r"^REVNUM:,": "a TIA-804 (NSMA) file. Ask the maker for MSI Planet",
}


def refuse_known_kinds(source: Source) -> None:
    for start, kind in _BINARY.items():
        if source.data.startswith(start):
            raise InputError(f"this is {kind}.")
    for pattern, kind in _TEXT.items():
        if re.search(pattern, source.head, re.I | re.M):
            raise InputError(f"this is {kind}.")
