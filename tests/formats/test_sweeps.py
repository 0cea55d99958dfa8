"""Gain tables and Touchstone files: figures against frequency."""

import numpy as np
import pytest

from chamber.errors import InputError
from chamber.formats.gain_table import read_gain_table
from chamber.formats.options import ReadOptions
from chamber.formats.touchstone import read_reflection


@pytest.fixture
def saved(tmp_path):
    def save(text, name="horn.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("frequency_hz,gain_dbi\n1e9,5\n2.5e9,7.5\n", {}),
        ("Horn S/N 12\n\nFreq (GHz);Gain (dBi)\n2,5;7,5\n1;5\n", {}),
        ("MHz\tAF (dB/m)\tGain dBd\tVSWR\n1000\t25\t2.85\t1.2\n2500\t30\t5.35\t1.3\n", {}),
        ('Frequency (MHz),Gain (dBi)\n"1,000",5.0\n"2,500",7.5\n', {}),
        ("Frequency,Gain\n1 GHz,5 dBi\n2.5 GHz,7.5 dBi\n", {}),
        ("Frequency,Gain (dBi)\n1000 MHz,5\n2.5 GHz,7.5\n", {}),
        ("MHz\tGain (dBi)\n1\xa0000\t5\n2\xa0500\t7,5\n", {}),
        ("Freq MHz,Gain (linear),Gain (dBi)\n1000,3.16,5\n2500,5.62,7.5\n", {}),
        ("1 5\n2.5 7.5\n", {"frequency_unit": "ghz", "unit": "dbi"}),
        ("1 0 5\n2.5 0 7.5\n", {"columns": "frequency GHz,-,gain dBi"}),
        ("Angle,1 GHz,2.5 GHz\n-10,4,6\n0,5,7.5\n10,4,6\n", {"unit": "dbi"}),
        ("Frequency (GHz),1,2.5\nGain (dBi),5,7.5\n", {}),
    ],
)
def test_gain_tables(saved, text, options):
    hertz, gains = read_gain_table(saved(text), ReadOptions(**options))
    assert (hertz.tolist(), gains.tolist()) == ([1e9, 2.5e9], [5, 7.5])


def test_a_gain_table_of_one_row(saved):
    hertz, gains = read_gain_table(saved("frequency_hz,gain_dbi\n1e9,5\n"))
    assert (hertz.tolist(), gains.tolist()) == ([1e9], [5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("freq,gain dBi\n1,5\n2.5,7.5\n", "line 1: .*--frequency-unit"),
        ("MHz,gain\n1000,5\n2500,7.5\n", "line 1: .*--unit"),
        ("MHz,gain dBi\n1000,5\n1000,7.5\n", "lines 2 and 3 give different gains at 1 GHz"),
        ("MHz,S21 dB\n1000,-35\n2500,-40\n", "not a gain"),
        ("MHz,H gain dBi,V gain dBi\n1000,5,6\n2500,7,8\n", "--columns"),
        ("MHz;gain dBi\n1,000;5\n2,500;7\n", "line 2: .*decimals or thousands"),
        ("MHz,gain dBi\n1000,5\n2500,150\n", "line 3: 150 dBi"),
    ],
)
def test_doubtful_gain_tables(saved, text, message):
    with pytest.raises(InputError, match=f"horn.csv: .*{message}"):
        read_gain_table(saved(text))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.s1p", "# Hz S RI R 75\n1e9 0 0.5\n2e9 -0.1 0\n"),
        ("a.S1P", "! made by hand\n# ghz s ma r 75\n2 0,1 180\n1 0,5 90 ! first\n"),
        (
            "a.s2p",
            f"# MHz S DB R 75\n1000 {20 * np.log10(0.5)} 90 -9 0 -9 0 -3 0\n"
            "2000 -20 180 -9 0 -9 0 -3 0\n",
        ),
    ],
)
def test_touchstone(saved, name, text):
    hertz, reflection, impedance = read_reflection(saved(text, name))
    assert (hertz.tolist(), impedance) == ([1e9, 2e9], 75)
    np.testing.assert_allclose(reflection, [0.5j, -0.1], atol=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1e9 0 0.5\n", "no option line"),
        ("# Hz S RI R 50\n1e9 0 0.5\n2e9 0.1\n", "line 3 .*cut short"),
    ],
)
def test_damaged_touchstone(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_reflection(saved(text, "a.s1p"))
