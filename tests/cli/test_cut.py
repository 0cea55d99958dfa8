"""The cut command, the flags of the parameters, and the data sheet of cut-only data."""

import json
import re

import pytest
from typer.testing import CliRunner

import chamber
from chamber.cli import build_app
from chamber.sphere.grids import equi_angle
from tests.analysis.parameters import patterns
from tests.analysis.parameters.patterns import X, sampled, short_dipole

APP = build_app()


def command(*words):
    return CliRunner().invoke(APP, [str(word) for word in words], catch_exceptions=False).stdout


def saved(pattern, folder):
    chamber.write_pattern(pattern, folder / "antenna.csv")
    return folder / "antenna.csv"


@pytest.fixture
def dipole(tmp_path):
    return saved(sampled(short_dipole(), equi_angle(12)), tmp_path)


def test_a_cut_shows_its_beam_and_its_directivity(dipole):
    text = command("cut", dipole, "--plane", "e")
    assert re.search(r"Half-power beamwidth +90\.00°", text)
    assert "Directivity in dBi" in text
    assert re.search(r" 45\.00° +\S+ +\S+ +-1\.25 +-1\.25 +< -98\n", text)


def test_a_narrow_beam_gets_more_rows(tmp_path):
    file = saved(sampled(patterns.array(20), patterns.two_cuts(1)), tmp_path)
    angles = re.findall(r"^ *(\S+)°", command("cut", file, "--phi", 0), re.MULTILINE)
    assert {"1.00", "2.00", "95.00"} <= set(angles)
    assert "96.00" not in angles


def test_a_cut_of_a_run_says_which_and_needs_a_frequency(tmp_path):
    (tmp_path / "chamber.toml").write_text('[simulator]\nantenna = "short-dipole"', "utf-8")
    scan = {"name": "A", "frequencies": [1e9, 2e9, 3e9], "antenna": {"radius": 0.01}}
    with chamber.Workspace(tmp_path) as workspace:
        workspace.run(scan | {"plan": {"step": 30}})
    words = "cut", 1, "--phi", 0, "--home", tmp_path
    cut = json.loads(command(*words, "--only", "2GHz", "--json"))
    assert (cut["run"], cut["simulated"], cut["frequency_hz"]) == (1, True, 2e9)
    assert cut["beam"]["half_power"]["width_deg"] == pytest.approx(90, abs=1e-3)
    with pytest.raises(chamber.InputError, match=r"1 GHz to 3 GHz\. Choose one with --only"):
        command(*words)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("cut", "Choose one cut, with --phi"),
        ("cut --phi 0 --theta 0", "Choose one cut"),
        ("cut --theta 200", "--theta: .*180"),
        ("cut --phi 0 --only 1GHz --only 2GHz", "one frequency"),
        ("analyze --cone 0", "--cone: "),
        ("analyze --band 90:10", "--band: .*lower theta"),
        ("analyze --co-polar rhcp", "--co-polar: .*'right'"),
    ],
)
def test_a_bad_flag_is_named(dipole, words, message):
    with pytest.raises(chamber.InputError, match=message):
        command(*words.split(), dipole)


def test_a_flag_that_tunes_the_parameters_asks_for_them(dipole):
    # A short dipole radiates 11/16 of its power within 30° of the horizon.
    assert re.search(r"60° to 120° +68\.75%", command("analyze", dipole, "--band", "60:120"))


def test_a_lone_cut_has_its_beamwidth_on_the_data_sheet(tmp_path):
    text = command("analyze", saved(sampled(short_dipole(X), patterns.horizon()), tmp_path))
    assert re.search(r"beamwidth.*MHz +90\.00°", text, re.DOTALL)
    assert "Parameters" not in text


def test_two_cuts_have_labelled_estimates_on_the_data_sheet(tmp_path):
    text = command("analyze", saved(sampled(short_dipole(), patterns.two_cuts()), tmp_path))
    assert len(re.findall(r"phi = \d+° +\S+ +90\.00°", text)) == 2
    assert re.search(r"Four-half-plane\n.*estimate\n.*\n.* 1\.8 dBi", text)
