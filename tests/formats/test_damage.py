"""Whatever happens to a file, reading and analysing it ends in a result or an InputError."""

import functools
import json
import random
import re

import pytest

from chamber.errors import InputError
from chamber.formats import netcdf
from chamber.formats.gain_table import read_gain_table
from chamber.formats.touchstone import read_reflection
from chamber.sphere.grids import equi_angle
from tests.formats import solver_files, test_tables
from tests.formats.antenna import analysed, parts, pattern_on, read

TRIES = 40
ODD_WORDS = [
    *(b"nan", b"inf", b"-inf", b"1e308", b"-1e308", b"1e-320", b"1e99999", b"99999999999"),
    *(b"0", b"-1", b"1", b"2", b"0.5", b"180", b"360", b"1e3", b"-999.99", b"1_0"),
    *(b",", b";", b'"', b"#", b"-", b"x", b"=", b"\0", b"\xff"),
]
FILES = solver_files.ALL | {
    "table": lambda: test_tables.CLEAN,
    "german": lambda: test_tables.GERMAN,
    "fields": lambda: test_tables.table(
        "theta,phi,f GHz,e_theta_re,e_theta_im,e_phi_re,e_phi_im", [2] * 312, *parts(test_tables.E)
    ),
    "matrix": lambda: test_tables.SAVED["matrix"],
    "workbook": lambda: test_tables.SAVED["workbook"],
    "netcdf": lambda: netcdf.to_bytes(pattern_on(equi_angle(6))),
}


def damaged(data, chance):
    for _ in range(chance.choice([1, 1, 2, 4])):
        lines = data.split(b"\n")
        # Headers are short and decide the most, so half of all damage is near the top.
        i = chance.randrange(min(len(lines), chance.choice([30, len(lines)])))
        kind = chance.randrange(8)
        if kind == 0:
            lines = [data[: chance.randrange(len(data) + 1)]]
        elif kind == 1:
            del lines[i : i + chance.choice([1, 1, 7, 1000])]
        elif kind == 2:
            lines.insert(i, chance.choice(lines))
        elif kind == 3 and lines[i]:
            line = bytearray(lines[i])
            line[chance.randrange(len(line))] = chance.randrange(256)
            lines[i] = bytes(line)
        elif words := list(re.finditer(rb"[^\s,;]+", lines[i])):
            word = chance.choice(words)
            lines[i] = lines[i][: word.start()] + chance.choice(ODD_WORDS) + lines[i][word.end() :]
        data = b"\n".join(lines)
    return data


@functools.cache
def whole(name):
    data = FILES[name]()
    return data if isinstance(data, bytes) else data.encode()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", FILES)
def test_damaged_patterns(name):
    refusals = 0
    for seed in range(TRIES):
        try:
            pattern = read(damaged(whole(name), random.Random(seed)))
        except InputError:
            refusals += 1
            continue
        json.dumps(analysed(pattern, "sample").model_dump(), allow_nan=False)
    assert refusals


@pytest.mark.parametrize(
    ("reader", "name", "data"),
    [
        (read_gain_table, "a.csv", b"Horn\nMHz,Gain dBi\n1000,5.1\n1500,6.2\n2000,7.3\n2500,8\n"),
        (read_reflection, "a.s1p", b"! VNA\n# Hz S RI R 50\n1e9 0.1 0.2\n2e9 0.2 0.1\n3e9 0 0.3\n"),
    ],
)
def test_damaged_sweeps(tmp_path, reader, name, data):
    for seed in range(4 * TRIES):
        (tmp_path / name).write_bytes(damaged(data, random.Random(seed)))
        try:
            hertz, values, *_ = reader(tmp_path / name)
        except InputError:
            continue
        assert (hertz[1:] > hertz[:-1]).all()
        assert (abs(values) < float("inf")).all()
