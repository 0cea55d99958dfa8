import csv
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import xarray
from graspfile.cut import GraspCut
from openpyxl import load_workbook

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.analysis.evaluate import Evaluator
from chamber.analysis.notice import Notice
from chamber.analysis.pattern import Conditions, ExtraSamples, Pattern
from chamber.errors import InputError
from chamber.formats import netcdf
from chamber.formats.files import read_pattern, write_pattern
from chamber.formats.format import Format
from chamber.formats.options import ReadOptions
from chamber.formats.output import whole_file
from chamber.formats.results_table import write_results
from chamber.hookspecs import hookimpl
from chamber.plugins import installed_plugins
from chamber.sphere.grids import compact, equi_angle, equi_area
from tests.formats import solver_files
from tests.formats.antenna import (
    ANTENNA,
    EFFICIENCY,
    analysed,
    assert_fields,
    assert_power,
    db,
    directions,
    field,
    gain_csv,
    mesh,
    pattern_on,
    read,
    rows,
)
from tests.sphere.antennas import patch_power, power_pattern
from tests.sphere.trials import searched

GRIDS = {"equi-angle": equi_angle(15), "equi-area": equi_area(900), "compact": compact(12)}
SOLVERS = [".cut", ".ffs", ".ffd"]
PATTERN = pattern_on(GRIDS["equi-angle"], (2e9, 2.45e9))


@pytest.fixture
def back(tmp_path):
    def written_and_read(pattern, suffix, **options):
        notices = write_pattern(pattern, tmp_path / f"out{suffix}", overwrite=True)
        again = read_pattern(tmp_path / f"out{suffix}", ReadOptions(**options))
        return again, {notice.code for notice in notices}

    return written_and_read


@pytest.mark.parametrize("suffix", [".csv", ".nc"])
@pytest.mark.parametrize("grid", GRIDS)
def test_our_own_formats_keep_the_grid_and_every_digit(back, suffix, grid):
    reflection = np.array([0.1 + 0.2j, -0.3j])
    pattern = pattern_on(
        GRIDS[grid], (2e9, 2.45e9), reflection=reflection, reference_impedance_ohm=75.0
    )
    again, notices = back(pattern, suffix)
    # A ring may come back starting from another of its points.
    np.testing.assert_array_equal(np.sort(again.values, axis=1), np.sort(pattern.values, axis=1))
    np.testing.assert_array_equal(again.grid.counts, pattern.grid.counts)
    assert_fields(again, within=1e-11)
    np.testing.assert_array_equal(again.reflection, reflection)
    assert (again.scale, again.reference_impedance_ohm, notices) == ("gain", 75, set())
    assert again.frequencies_hz.tolist() == [2e9, 2.45e9]


@pytest.mark.parametrize("suffix", [".csv", ".nc"])
@pytest.mark.parametrize(
    ("components", "phase"),
    [
        ("theta-phi", False),
        ("total", False),
        *((c, p) for c in ("theta", "phi", "single") for p in (False, True)),
    ],
)
def test_our_own_formats_keep_every_kind_of_level(back, suffix, components, phase):
    values = PATTERN.values[..., : 1 + (components == "theta-phi")]
    pattern = replace(
        PATTERN, values=values if phase else abs(values) ** 2, components=components, scale="eirp"
    )
    again, _ = back(pattern, suffix)
    assert (again.components, again.scale) == (components, "eirp")
    np.testing.assert_array_equal(again.values, pattern.values)


@pytest.mark.parametrize("suffix", [".csv", ".nc"])
def test_an_interrupted_run_keeps_its_gaps(back, suffix):
    values = PATTERN.values.copy()
    values[:, PATTERN.grid.point_ring % 4 != 2] = np.nan
    np.testing.assert_array_equal(back(replace(PATTERN, values=values), suffix)[0].values, values)


def test_a_grid_that_is_thinned_at_both_ends_is_not_cut_short(back):
    assert not back(pattern_on(compact(8)), ".csv")[0].warnings


def test_the_csv_has_the_documented_columns(tmp_path):
    write_pattern(replace(PATTERN, scale="relative"), tmp_path / "out.csv")
    heading = (tmp_path / "out.csv").read_text(encoding="ascii").split("\n")[0]
    assert heading == "theta_deg,phi_deg,frequency_hz,e_theta_re,e_theta_im,e_phi_re,e_phi_im"


def test_netcdf_keeps_everything_and_opens_in_xarray(tmp_path):
    pattern = replace(
        PATTERN,
        name="Hörn Ω",
        frequencies_hz=np.array([np.nan, np.nan]),
        ground_plane=True,
        warnings=(Notice(code="drift", message="2° off"),),
        extra=ExtraSamples(np.array([0.1]), np.array([0.2]), np.array([[1.0], [2.0]])),
        conditions=Conditions(0.15, 0.02, np.full((2, 3, 2), 1j), np.array([0.3, 0.4])),
    )
    again = netcdf.from_bytes(netcdf.to_bytes(pattern))
    assert (again.name, again.warnings, again.ground_plane) == (
        pattern.name,
        pattern.warnings,
        True,
    )
    np.testing.assert_equal(vars(again.extra), vars(pattern.extra))
    np.testing.assert_equal(vars(again.conditions), vars(pattern.conditions))
    write_pattern(PATTERN, tmp_path / "out.nc")
    data = xarray.load_dataset(tmp_path / "out.nc").sel(frequency_hz=2e9, component="phi")
    expected = field(data.theta_deg.values, data.phi_deg.values)[:, 1]
    np.testing.assert_allclose(data.field_re + 1j * data.field_im, expected, atol=1e-9)


@pytest.mark.parametrize("suffix", SOLVERS)
@pytest.mark.parametrize("grid", GRIDS)
def test_solvers_formats_read_back(back, suffix, grid):
    options = {"scale": "gain"} if suffix == ".ffd" else {}
    again, notices = back(pattern_on(GRIDS[grid], (2e9, 2.45e9)), suffix, **options)
    assert (again.scale, again.frequencies_hz.tolist()) == ("gain", [2e9, 2.45e9])
    assert ("interpolated" in notices) == (grid != "equi-angle")
    assert_fields(again, 0.9, index=1, within=1e-9 if grid == "equi-angle" else 1e-4)


@pytest.mark.parametrize("grid", ["equi-angle", "equi-area"])
def test_one_polarisation_is_written_turning_round_the_poles(back, grid):
    both = pattern_on(GRIDS[grid])
    again, _ = back(replace(both, values=both.values[..., :1], components="theta"), ".ffs")
    theta, phi = directions(again)
    poles = theta.round(6) % 180 == 0
    np.testing.assert_allclose(again.values[0, poles, 0], field(theta, phi)[poles, 0], atol=0.01)


def test_a_peak_that_interpolation_cuts_off_is_told_of(tmp_path):
    patch = SimpleNamespace(power=patch_power)
    pattern = searched(power_pattern(patch_power, compact(13), scale="gain"), patch)
    notices = {each.code: each.message for each in write_pattern(pattern, tmp_path / "out.ffs")}
    lost_db = -db(read_pattern(tmp_path / "out.ffs").power.max())  # The patch's peak is 1.
    assert lost_db > 0.05
    assert f"up to {lost_db:.2f} dB lower" in notices["interpolated"]
    [smooth] = write_pattern(pattern_on(GRIDS["compact"]), tmp_path / "smooth.ffs")
    assert "dB" not in smooth.message


@pytest.mark.parametrize("suffix", SOLVERS)
def test_power_alone_is_written_without_phase(back, suffix):
    again, notices = back(
        replace(PATTERN, values=PATTERN.power[..., None], components="total"), suffix
    )
    assert {"no-phase", "no-polarisation"} <= notices
    assert (again.has_phase, again.components) == (False, "total")
    assert_power(again)


@pytest.mark.parametrize("suffix", [*SOLVERS, ".csv"])
def test_a_ground_plane_keeps_its_directivity(back, suffix):
    pattern = read(gain_csv(), ground_plane=True, frequency=[2e9])
    again, _ = back(pattern, suffix)
    before, after = (analysed(p, "sample").results[0].directivity_dbi for p in (pattern, again))
    assert after == pytest.approx(before, abs=1e-6)


def test_ffs_carries_the_powers(back, tmp_path):
    pattern = replace(PATTERN, scale="realized-gain", reflection=np.array([0.5j, 0.5]))
    again, _ = back(pattern, ".ffs")
    assert analysed(again).results[0].radiation_efficiency == pytest.approx(EFFICIENCY / 0.75)
    budget = (tmp_path / "out.ffs").read_text(encoding="ascii").split("Frequency\n")[1].split()[:4]
    assert [float(number) for number in budget] == pytest.approx([0.3, 0.375, 0.5, 2e9])


@pytest.mark.parametrize(
    ("theta", "phi", "suffixes"),
    [
        (range(-60, 61, 5), [0, 45, 90], [".cut"]),
        (range(30, 151, 5), range(-40, 41, 10), [".cut", ".ffd"]),
    ],
)
def test_cuts_and_sectors_go_where_they_fit(back, theta, phi, suffixes):
    pattern = read(solver_files.grasp(1, theta, phi, "2 GHz"))
    for suffix in SOLVERS:
        if suffix in suffixes:
            np.testing.assert_allclose(back(pattern, suffix)[0].values, pattern.values, atol=1e-9)
        else:
            with pytest.raises(InputError, match=r"\.csv"):
                back(pattern, suffix)


def test_python_graspfile_reads_our_cut(tmp_path):
    write_pattern(PATTERN, tmp_path / "out.cut")
    theirs = GraspCut()
    with (tmp_path / "out.cut").open(encoding="ascii") as file:
        theirs.read(file)
    assert [len(each.cuts) for each in theirs.cut_sets] == [30, 30]
    for cut in theirs.cut_sets[1].cuts:
        assert (cut.polarization, cut.icut) == (1, 1)
        np.testing.assert_allclose(cut.data, 0.9 * field(cut.positions, cut.constant), atol=1e-9)


def test_msi_reads_back(back):
    pattern = read(solver_files.msi())
    again, _ = back(pattern, ".msi")
    np.testing.assert_allclose(db(again.power), db(pattern.power), atol=0.002)
    assert again.frequencies_hz[0] == 9e8


def test_msi_holds_the_cuts_through_the_peak(back):
    again, _ = back(PATTERN.select([0]), ".pln")
    assert db(np.nanmax(again.power)) == pytest.approx(
        ANTENNA.directivity_dbi + db(EFFICIENCY), abs=0.002
    )
    with pytest.raises(InputError, match="--only"):
        back(PATTERN, ".msi")


def test_msi_lays_a_beam_along_z_on_the_horizon(back, tmp_path):
    grid = equi_angle(18)
    x, y, z = (
        np.sin(grid.point_theta) * np.cos(grid.point_phi),
        np.sin(grid.point_theta) * np.sin(grid.point_phi),
        np.cos(grid.point_theta),
    )
    power = (1 + z) ** 4 * (1 - 0.5 * x**2) * (1 + 0.3 * y**3)
    back(Pattern(grid, np.array([1e9]), power[None, :, None], "total"), ".msi")
    lines = (tmp_path / "out.msi").read_text(encoding="cp1252").split("\n")
    right, down = (
        float(lines[lines.index(f"{cut} 360") + 91].split()[1])
        for cut in ("HORIZONTAL", "VERTICAL")
    )
    assert (right, down) == pytest.approx((db(16 / 0.5), db(16 / 0.7)), abs=0.001)


def test_nothing_is_overwritten_silently_or_left_half_written(tmp_path):
    path = tmp_path / "out.ffs"
    path.write_bytes(b"precious")
    with pytest.raises(InputError, match="--overwrite"):
        write_pattern(PATTERN, path)
    with pytest.raises(InputError, match="gaps"):
        write_pattern(read(gain_csv(*mesh(phi=[0, 90])), frequency=[1e9]), path, overwrite=True)
    with pytest.raises(KeyboardInterrupt), whole_file(path, overwrite=True):
        raise KeyboardInterrupt
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"precious"]
    with pytest.raises(InputError, match="cannot write"):
        write_pattern(PATTERN, tmp_path / "no folder" / "out.csv")
    with pytest.raises(InputError, match=r"It writes .*grasp \(.cut\)"):
        write_pattern(PATTERN, tmp_path / "out.doc")


def test_results_tables_have_a_row_a_frequency_and_keep_text_as_text(tmp_path):
    result = analyze(PATTERN, AnalysisOptions(parameters=True)).model_copy(
        update={"name": "=1+1;@A1\x07"}
    )
    write_results(result, tmp_path / "results.csv")
    with (tmp_path / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        records = list(csv.DictReader(file))
    assert [float(each["frequency_hz"]) for each in records] == [2e9, 2.45e9]
    assert float(records[0]["radiation_efficiency"]) == pytest.approx(EFFICIENCY)
    assert records[0]["name"] == "'=1+1;'@A1 "
    assert float(records[0]["beam_solid_angle_sr"]) == pytest.approx(
        4 * np.pi / 10 ** (ANTENNA.directivity_dbi / 10)
    )
    write_results(result, tmp_path / "results.xlsx")
    heading, first, _ = load_workbook(tmp_path / "results.xlsx").active.rows
    name = first[[cell.value for cell in heading].index("name")]
    assert (name.value, name.data_type) == ("=1+1;@A1 ", "s")


def test_a_plugin_adds_a_format(tmp_path):
    class Plugin:
        @hookimpl
        def chamber_formats(self):
            def write(pattern, path):
                path.write_bytes(b"OURS" + netcdf.to_bytes(pattern))

            def read(source, options):
                return netcdf.from_bytes(source.data[4:])

            return [
                Format("ours", "Ours", (".ours",), lambda s: s.data[:4] == b"OURS", read, write)
            ]

    installed_plugins().register(Plugin(), "ours")
    try:
        write_pattern(PATTERN, tmp_path / "out.ours")
        assert_fields(read_pattern(tmp_path / "out.ours"))
    finally:
        installed_plugins().unregister("ours")


def test_msi_from_the_two_principal_cuts_of_a_beam_along_z(back):
    theta, phi = mesh(range(-180, 180, 5), [0, 90])
    level = np.maximum(9 - 12 * (theta / (60 + phi / 3)) ** 2, -20)
    again, _ = back(read(f"theta,phi,gain dBi\n{rows(theta, phi, level)}"), ".msi")
    there = Evaluator(again, 0).power(np.radians([90, 90, 135]), np.radians([0, 30, 0]))
    assert db(there) == pytest.approx([9, 6, 6], abs=0.002)
