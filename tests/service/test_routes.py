"""Reading plans, results and files through the API, and calibrating through it."""

import math
import re
from pathlib import Path

import pytest

from chamber.analysis.analyze import AnalysisOptions, analyze
from chamber.analysis.calibration import GainTable
from chamber.cli.through_daemon import calibrate_through
from chamber.errors import InputError, NotFoundError
from chamber.formats.files import read_pattern
from chamber.scan.settings.calibration_request import CalibrationRequest
from chamber.service.address import API
from tests.service.benches import BEAM_DBI, scan, write_bench
from tests.service.daemons import running_daemon, until

BENCH = "efficiency = 0.5\nstandard_gain_dbi = 15"


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with running_daemon(write_bench(tmp_path_factory.mktemp("routes") / "home", BENCH)) as daemon:
        first = scan(step=20, name="Horn Ä", frequencies=("1 GHz", "2 GHz"))
        daemon.client.wait(daemon.client.submit(first).run)
        yield daemon


def test_a_plan_stores_nothing(daemon):
    before = daemon.client.runs()
    assert len(daemon.http.post("/plans", json=scan(step=20)).json()["points"]) == 8 * 18 + 2
    assert daemon.client.runs() == before


def test_a_mistake_in_a_scan_is_named_as_it_is_in_a_file(daemon):
    answer = daemon.http.post("/runs", json={"scan": scan() | {"antenna": {"radios": 1}}})
    assert answer.json() == {
        "code": "bad-input",
        "message": "unknown key scan.antenna.radios. Did you mean radius?",
    }


def test_runs_are_searched_and_a_missing_one_is_not_found(daemon):
    assert [run.run for run in daemon.client.runs(search="horn", status="complete")] == [1]
    for call in (daemon.client.details, daemon.client.analyze, daemon.client.cancel):
        with pytest.raises(NotFoundError):
            call(10**30)
    assert daemon.http.get("/runs/one").json()["message"].startswith("run: ")


def test_a_result_takes_the_options_of_an_analysis(daemon):
    [figures] = daemon.client.analyze(1, frequencies_hz=[2e9]).results
    assert (figures.frequency_hz, figures.directivity_dbi) == (2e9, BEAM_DBI)
    options = AnalysisOptions(rule="riemann", parameters=True, theta_bands_deg=[(0, 30), (30, 180)])
    result = daemon.client.analyze(1, options)
    assert result.rule == "riemann"
    assert result.results[0].directivity_dbi != BEAM_DBI
    assert len(result.results[0].parameters.theta_bands) == 2
    assert daemon.http.get("/runs/1/result?rule=best").status_code == 422


def test_a_cut_is_given_and_a_bad_choice_is_named(daemon):
    cut = daemon.http.get("/runs/1/cut?plane=E&frequency=2GHz").json()
    assert (cut["run"], cut["frequency_hz"], cut["scale"]) == (1, 2e9, "directivity")
    assert cut["level_db"][cut["angles_deg"].index(0)] == BEAM_DBI
    assert daemon.client.cut(1, plane="E", frequency_hz=2e9).model_dump(mode="json") == cut
    for query, message in [
        ("phi=0", "phi: there is no such option"),
        ("frequency=1GHz", "Choose one cut"),
        ("phi_deg=0", "Choose one with frequency."),
        ("theta_deg=200", "theta_deg"),
    ]:
        refusal = daemon.http.get(f"/runs/1/cut?{query}")
        assert (refusal.status_code, message in refusal.json()["message"]) == (422, True)


def test_an_option_of_the_parameters_asks_for_them(daemon):
    [at] = daemon.http.get("/runs/1/result?cone_deg=180&frequency=2GHz").json()["results"]
    assert at["frequency_hz"] == 2e9
    assert at["parameters"]["beam_efficiency"] == pytest.approx(1)


def test_an_export_reads_back(daemon, tmp_path):
    formats = {each["name"]: each["extension"] for each in daemon.http.get("/formats").json()}
    assert formats["csv"] == ".csv"
    daemon.client.export(1, tmp_path / "horn.csv", frequencies_hz=[2e9])
    [figures] = analyze(read_pattern(tmp_path / "horn.csv")).results
    assert (figures.frequency_hz, figures.directivity_dbi) == (2e9, BEAM_DBI)
    with pytest.raises(InputError, match="already exists"):
        daemon.client.export(1, tmp_path / "horn.csv")
    with pytest.raises(InputError, match="cannot write"):
        daemon.client.export(1, tmp_path / "horn.doc")
    assert [path.name for path in tmp_path.iterdir()] == ["horn.csv"]


def test_a_calibration_through_the_daemon_gives_gain(daemon):
    standard = GainTable(frequencies_hz=[0.5e9, 3e9], gain_dbi=[15, 15])
    request = CalibrationRequest(name="sgh", frequencies_hz=[1e9, 2e9], standard=standard)
    assert calibrate_through(daemon.client, request) in daemon.client.calibrations()
    figures = daemon.client.analyze(1, calibration="sgh").results[0]
    assert figures.realized_gain_dbi == pytest.approx(10 * math.log10(9 * 0.5), abs=1e-3)


def test_a_run_can_be_read_while_it_is_measured(daemon):
    client = daemon.client
    write_bench(daemon.home, f"{BENCH}\nspeedup = 5")
    run = client.submit(scan(step=5)).run
    until(lambda: client.details(run).samples > 1)
    partial = client.analyze(run)
    assert (partial.status, partial.provisional) == ("running", True)
    until(lambda: client.details(run).samples > partial.samples)
    client.cancel(run)
    write_bench(daemon.home, BENCH)


def test_the_manual_lists_every_route(daemon):
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    paths = daemon.http.get("/openapi.json").json()["paths"]
    routes = {f"{verb.upper()} {path.removeprefix(API)}" for path in paths for verb in paths[path]}
    assert set(re.findall(r"`((?:GET|POST|DELETE) /[^`]*)`", manual)) == routes
