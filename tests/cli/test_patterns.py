import csv

import numpy as np
import pytest

from chamber import Workspace
from tests.workspaces import BEAM_DBI, beam_scan


@pytest.fixture
def measured(tmp_path):
    Workspace(tmp_path).run(beam_scan(["1 GHz", "2 GHz"], step=15))


def directivities(outcome):
    return [at["directivity_dbi"] for at in outcome.json["results"]]


def write_dipole(path, heading="theta_deg,phi_deg,power"):
    rows = [
        f"{theta},{phi},{np.sin(np.radians(theta)) ** 2}"
        for theta in range(0, 181, 30)
        for phi in range(0, 360, 30)
    ]
    path.write_text("\n".join([heading, *rows]), encoding="utf-8")
    return path


@pytest.mark.usefixtures("measured")
@pytest.mark.parametrize("extension", ["csv", "nc", "cut", "ffs", "ffd"])
def test_an_export_analyses_as_its_run_does(command, extension):
    assert command("export", 1, f"out.{extension}").status == 0
    again = command("analyze", f"out.{extension}", "--json")
    assert directivities(again) == pytest.approx([BEAM_DBI] * 2, abs=1e-3)


@pytest.mark.usefixtures("measured")
def test_an_export_replaces_a_file_only_when_told_to(command, tmp_path):
    (tmp_path / "out.csv").write_text("mine", encoding="utf-8")
    assert command("export", 1, "out.csv").status == 2
    assert (tmp_path / "out.csv").read_text(encoding="utf-8") == "mine"
    command("export", 1, "out.csv", "--overwrite", "--to", "results", "--only", "1.9GHz")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert float(row["frequency_hz"]) == 2e9
    assert float(row["directivity_dbi"]) == pytest.approx(BEAM_DBI, abs=1e-3)


def test_a_named_rule_gives_its_own_sum(command, tmp_path):
    file = write_dipole(tmp_path / "dipole.csv")
    riemann = np.pi / 6 * np.sum(np.sin(np.radians(range(0, 181, 30))) ** 3) / 2
    by_rule = command("analyze", file, "--rule", "riemann", "--peak", "sample", "--json")
    assert directivities(by_rule) == pytest.approx([-10 * np.log10(riemann)], abs=1e-9)
    assert directivities(command("analyze", file, "--json")) == pytest.approx([1.760913])


def test_flags_name_what_a_file_does_not_and_an_import_keeps_it(command, tmp_path):
    file = write_dipole(tmp_path / "range.txt", heading="a,b,c")
    assert command("import", file).status == 2
    flags = "--columns", "theta,phi,power", "--frequency", "2.4 GHz", "--name", "old range"
    assert command("import", file, *flags).status == 0
    file.unlink()
    result = command("analyze", 1, "--json").json
    assert (result["name"], result["results"][0]["frequency_hz"]) == ("old range", 2.4e9)
    assert result["results"][0]["directivity_dbi"] == pytest.approx(1.760913)


@pytest.mark.usefixtures("measured")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyze", 7], "no run 7"),
        (["analyze", "absent.csv"], "absent.csv"),
        (["analyze", 1, "--rule", "trapezium"], "--rule: expected"),
        (["analyze", 1, "--only", "soon"], "--only: expected a frequency"),
        (["analyze", 1, "--unit", "dB"], "--unit is for files"),
        (["analyze", 1, "--calibration", "none"], "no calibration"),
        (["export", 1, "out.docx"], ".csv"),
        (["export", 1, "absent/out.csv"], "cannot write"),
        (["export", 1, "out.csv", "--all"], "--to results"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(command, arguments, cause):
    refused = command(*arguments)
    assert (refused.status, refused.out) == (2, "")
    assert cause in refused.err
