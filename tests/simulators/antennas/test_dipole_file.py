import numpy as np
import pytest

from chamber.errors import InputError
from chamber_simulators.antennas.dipole_file import read_dipoles
from tests.simulators.sim import DIPOLE_HEADER

ROWS = "0,0,0.5,1,0,0,0,0,0\n-0.25,0,0,0,0,0,-0.5,0,0\n"
CLEAN = f"{DIPOLE_HEADER}\n{ROWS}"
SAVED = {
    "clean": CLEAN.encode(),
    "no header": ROWS.encode(),
    "windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "spaces": CLEAN.replace(",", "  ").encode(),
    "title and empty rows": f"Antenne für 2 GHz\n,,,\n{CLEAN}\n,,,,\n# end\n".encode("cp1252"),
    "capitals and minus signs": CLEAN.upper().replace("-", "−").encode(),
    "header in a comment": (
        b"# z_m y_m x_m px_re px_im py_re py_im pz_re pz_im\n"
        b"0.5 0 0 1 0 0 0 0 0\n0 0 -0.25 0 0 0 -0.5 0 0\n"
    ),
    "a row in a comment": f"# x_m and y_m are across\n{CLEAN}#0,0,1,1,0,0,0,0,0".encode(),
    "other order and a note": (
        b"note,z_m,y_m,x_m,px_re,px_im,py_re,py_im,pz_re,pz_im\n"
        b'"feed, main",0.5,0,0,1,0,0,0,0,0\n,0,0,-0.25,0,0,0,-0.5,0,0\n'
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(form, tmp_path):
    (tmp_path / "a.csv").write_bytes(SAVED[form])
    dipoles = read_dipoles(tmp_path / "a.csv")
    assert np.array_equal(dipoles.positions, [[0, 0, 0.5], [-0.25, 0, 0]])
    assert np.array_equal(dipoles.moments, [[1, 0, 0], [0, -0.5j, 0]])


MISTAKES = {
    "lists no dipoles": DIPOLE_HEADER,
    "line 1: pz_im is missing": CLEAN.replace("pz_im", "pz"),
    "line 1: x_m is there twice": CLEAN.replace("y_m", "x_m"),
    "line 4: found 3 values": CLEAN + "1,2,3",
    "line 2: found 10 values": CLEAN.replace("0.5,1", "0,5,1"),
    "line 2: expected a number for z_m, not 'nan'": CLEAN.replace("0.5,1", "nan,1"),
    "line 2: expected a number for z_m, not '1e999'": CLEAN.replace("0.5,1", "1e999,1"),
    "line 4: expected a number for x_m, not '#DIV/0!'": CLEAN + "#DIV/0!,0,0,1,0,0,0,0,0",
    "every moment is zero": "0,0,0,0,0,0,0,0,0",
    "2,002 dipoles. The limit is 2,000": ROWS * 1001,
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named(message, tmp_path):
    (tmp_path / "a.csv").write_text(MISTAKES[message], encoding="utf-8")
    with pytest.raises(InputError, match=rf"a\.csv.*{message}"):
        read_dipoles(tmp_path / "a.csv")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent\.csv"):
        read_dipoles(tmp_path / "absent.csv")
