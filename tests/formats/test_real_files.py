"""Other people's files, against the figures in their manifest."""

import functools
import json

import numpy as np
import pytest

from chamber.analysis.evaluate import Evaluator
from chamber.errors import InputError
from chamber.formats.files import read_pattern, write_pattern
from chamber.formats.folding.rings import turned
from chamber.formats.gain_table import read_gain_table
from chamber.formats.options import ReadOptions
from chamber.formats.touchstone import read_reflection
from tests.formats.antenna import analysed, codes, db
from tests.needs import SHARED, shared_file

_MANIFEST = SHARED / "patterns/manifest.json"
ENTRIES = {e["file"]: e for e in json.loads(_MANIFEST.read_bytes())} if _MANIFEST.exists() else {}


def named(wanted):
    # Without the folder one case remains, to be skipped or to fail as tests.needs decides.
    return [name for name, entry in ENTRIES.items() if wanted(entry)] or ["manifest.json"]


@functools.cache
def load(name, **options):
    return read_pattern(shared_file(f"patterns/{name}"), ReadOptions(**options))


def blocks(name):
    return ENTRIES[name].get("blocks") or [ENTRIES[name]]


@pytest.mark.parametrize(
    "name", named(lambda entry: entry["full_sphere"] and "eq_" not in entry["file"])
)
def test_full_spheres_give_their_directivity(name):
    pattern = load(name)
    sampled = analysed(pattern, "sample")
    assert sampled.extent == "sphere"
    expected = [block["computed_directivity_dbi"] for block in blocks(name)]
    assert [each.directivity_dbi for each in sampled.results] == pytest.approx(expected, abs=0.005)
    above = (
        analysed(pattern.select([0])).results[0].directivity_dbi
        - sampled.results[0].directivity_dbi
    )
    assert -1e-9 <= above < 0.06


@pytest.mark.parametrize(
    ("name", "efficiency"),
    [
        ("aau_patch_2450mhz.txt", 0.79436),
        ("aau_dipole_2450mhz_wide.txt", 0.90776),
        ("aau_dipole_2450mhz.trx", 0.90776),
    ],
)
def test_satimo_efficiency(name, efficiency):
    result = analysed(load(f"measured_satenv/{name}"), "sample").results[0]
    assert result.total_efficiency == pytest.approx(efficiency, abs=0.0002)


def test_nsi_horn():
    result = analysed(load("measured_nsi/memacs_kband_horn_phi180.txt")).results[0]
    assert (result.directivity_dbi, result.frequency_hz) == (pytest.approx(18.605, abs=0.01), 18e9)


@pytest.mark.parametrize(
    "name", ["measured_satenv/aau_patch_2450mhz.txt", "measured_nsi/memacs_kband_horn_phi180.txt"]
)
def test_measured_fields_are_smooth_round_the_poles(name):
    pattern = load(name)
    grid, peak = pattern.grid, np.sqrt(pattern.power.max())
    for rings, sense in (((0, 1), -1), ((grid.rings - 2, grid.rings - 1), 1)):
        near = np.isin(grid.point_ring, rings)
        vectors = turned(pattern.values[0, near], sense * grid.point_phi[near])
        assert vectors.std(axis=0).max() < 0.03 * peak


@pytest.mark.parametrize(
    ("layout", "one", "others", "within"),
    [
        ("grasp_cut/graspfile_polar_icomp{}.cut", 1, [2, 3], 1e-8),
        ("grasp_cut/graspfile_conical_icomp{}.cut", 1, [2, 3], 1e-8),
        ("grasp_cut/memacs_feed_icomp{}.cut", 1, [3], 1e-8),
        (
            "cst_txt/memacs_volts_{}.txt",
            "thetaphi",
            ["negative_theta", "circular", "ludwig3"],
            1e-3,
        ),
        ("measured_satenv/aau_dipole_2450mhz{}", ".trx", ["_wide.txt"], 1e-8),
    ],
)
def test_one_pattern_in_other_bases_gives_the_same_fields(layout, one, others, within):
    expected = load(layout.format(one)).values
    for other in others:
        found = load(layout.format(other)).values
        np.testing.assert_allclose(found, expected, atol=within * np.nanmax(abs(expected)))


@pytest.mark.parametrize(
    "name", named(lambda e: e["format"] == "grasp_cut" and not e["full_sphere"])
)
def test_grasp_cuts_give_gain_and_say_why_there_is_no_directivity(name):
    pattern = load(name)
    result = analysed(pattern, "sample")
    expected = [block.get("details", block)["peak_level_db"] for block in blocks(name)]
    assert [each.gain_dbi for each in result.results] == pytest.approx(expected, abs=1e-4)
    assert result.results[0].directivity_dbi is None
    assert result.results[0].absent["directivity_dbi"]
    if directivity := ENTRIES[name]["computed_directivity_dbi"]:
        assert "body-of-revolution" in codes(pattern)
        whole = analysed(load(name, body_of_revolution=True).select([0]), "sample")
        assert whole.results[0].directivity_dbi == pytest.approx(directivity, abs=0.005)


@pytest.mark.parametrize(
    ("name", "extent"),
    [
        ("feko_ffe/memacs_dipole_45deg_sector.ffe", "sector"),
        ("feko_ffe/sunem_strip_dipole_single_cut.ffe", "cuts"),
        ("nec_out/phoenix64_4nec2_three_cuts.out", "cuts"),
        ("nec_out/plotantenna_perfect_ground_nec2c.out", "half-space"),
    ],
)
def test_parts_of_a_sphere(name, extent):
    pattern, entry = load(name), ENTRIES[name]
    result = analysed(pattern, "sample")
    assert result.extent == extent
    assert db(np.nanmax(pattern.power)) == pytest.approx(entry["stated_directivity_dbi"], abs=0.006)
    if extent == "half-space":
        assert result.results[0].directivity_dbi == pytest.approx(
            entry["computed_directivity_dbi"], abs=0.005
        )


@pytest.mark.parametrize("name", named(lambda entry: entry["file"].startswith("msi")))
def test_msi_files(name, tmp_path):
    pattern, details = load(name), ENTRIES[name]["details"]
    result = analysed(pattern, "sample")
    least = min(details[f"{cut}_loss_range_db"][0] for cut in ("horizontal", "vertical"))
    assert result.results[0].gain_dbi == pytest.approx(details["stated_gain_dbi"] - least)
    assert (result.extent, result.results[0].directivity_dbi) == ("cuts", None)
    assert pattern.frequencies_hz.tolist() == ENTRIES[name]["frequencies_hz"]
    write_pattern(pattern, tmp_path / "again.msi")
    np.testing.assert_allclose(
        db(read_pattern(tmp_path / "again.msi").power), db(pattern.power), atol=0.002
    )


def test_the_turntable_is_resampled():
    pattern = load("measured_other/plotantenna_turntable_2p45ghz_dbm.csv")
    assert (analysed(pattern).extent, pattern.frequencies_hz[0]) == ("sphere", 2.45e9)
    # The largest reading is -47.52 dBm, with the turntable at 291° and the positioner at 90°.
    there = Evaluator(pattern, 0).values(np.radians(291), np.radians(90))
    assert db(there.max()) + 30 == pytest.approx(-47.52, abs=0.3)


def test_a_list_of_efficiencies_is_named_for_what_it_is():
    for name in ("patch", "dipole"):
        with pytest.raises(InputError, match="list of efficiencies"):
            load(f"measured_satenv/aau_{name}_efficiency.txt")


@pytest.mark.parametrize("name", named(lambda entry: entry["file"].startswith("gain_table")))
def test_gain_tables(name):
    unlabelled = ReadOptions(frequency_unit="ghz", unit="dbi")
    path = shared_file(f"patterns/{name}")
    hertz, gains = read_gain_table(path, unlabelled if name.endswith(".csv") else ReadOptions())
    axis, details = ENTRIES[name]["grid"]["frequency_hz"], ENTRIES[name]["details"]
    assert (hertz[0], hertz[-1], len(hertz)) == (axis["start"], axis["stop"], axis["count"])
    assert (gains[0], gains[-1]) == (details["first_gain_dbi"], details["last_gain_dbi"])


@pytest.mark.parametrize(
    "name", named(lambda e: e["file"].startswith("touchstone") and "only" not in e["file"])
)
def test_touchstone_files(name):
    hertz, reflection, _ = read_reflection(shared_file(f"patterns/{name}"))
    axis = ENTRIES[name]["grid"]["frequency_hz"]
    assert (hertz[0], hertz[-1], len(reflection)) == pytest.approx(
        (axis["start"], axis["stop"], axis["count"])
    )


def test_cst_volts_warn_that_their_total_is_the_peak_field():
    assert "peak-field" in codes(load("cst_txt/memacs_volts_thetaphi.txt"))
