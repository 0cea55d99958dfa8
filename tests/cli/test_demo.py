import re

import pytest

from chamber import Workspace
from tests.workspaces import write_bench


def test_the_demo_prints_the_truth_beside_its_result_and_leaves_a_real_bench_alone(
    command, tmp_path
):
    real = {"driver": "grbl", "address": str(tmp_path / "no such port")}
    write_bench(tmp_path, positioner=real, receiver={"driver": "sim"})
    outcome = command("demo")
    rows = re.findall(r"GHz +([\d.]+)±[\d.]+ +([\d.]+)", outcome.out)
    assert (outcome.status, len(rows)) == (0, 5)
    for measured, true in rows:
        assert float(measured) == pytest.approx(float(true), abs=0.0011)
    assert "simulated" in outcome.out
    report = tmp_path / "demo-report.html"
    assert outcome.err.rstrip().endswith(str(report))
    assert f"{rows[2][0]} ± " in report.read_text(encoding="utf-8")


def test_the_demo_works_while_the_bench_is_in_use(command, tmp_path):
    report = tmp_path / "demo-report.html"
    report.write_text("of an earlier demo", encoding="utf-8")
    with Workspace(tmp_path).claim_bench():
        at = command("demo", "--json").json["results"][0]
    assert at["directivity_dbi"] == pytest.approx(at["true_directivity_dbi"], abs=1e-3)
    assert command("runs", "--json").json == []
    assert "demo horn" in report.read_text(encoding="utf-8")
