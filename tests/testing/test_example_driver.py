"""The driver in examples/ is installed as a stranger's would be, and scanned with."""

import json
import math
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import tomlkit

from chamber_simulators import Rack

EXAMPLE = Path(__file__).parents[2] / "examples/chamber-stepper"
SCAN = 'name = "trial"\nfrequencies = ["1 GHz"]\n[antenna]\nradius = "1 mm"\n[plan]\nstep = 30\n'


def python(*arguments, **options):
    command = [sys.executable, "-m", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    target = tmp_path_factory.mktemp("site-packages")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    python("pip", "install", *offline, "--target", target, EXAMPLE)
    return target


def test_it_passes_its_own_tests_and_measures_an_antenna(installed, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(installed), prepend=os.pathsep)
    assert " passed" in python("pytest", "-p", "no:cacheprovider", EXAMPLE / "test_stepper.py")

    monkeypatch.syspath_prepend(installed)
    firmware = runpy.run_path(str(EXAMPLE / "test_stepper.py"))["Firmware"]
    tilted = {"antenna": "circular", "turn": {"theta": 40, "phi": 100}}
    with Rack(tilted | {"instant_mount": True, "sweep_time": 0}) as rack:
        address = rack.serve(firmware(rack.range)).url
        bench = rack.bench({"driver": "stepper", "address": address}, "pna")
        (tmp_path / "chamber.toml").write_text(tomlkit.dumps(bench), encoding="utf-8")
        (tmp_path / "scan.toml").write_text(SCAN, encoding="utf-8")
        printed = python("chamber", "run", "scan.toml", "--home", ".", "--json", cwd=tmp_path)

    (result,) = json.loads(printed)["results"]
    assert result["directivity_dbi"] == pytest.approx(10 * math.log10(3), abs=0.01)
    assert (result["peak_theta_deg"], result["peak_phi_deg"]) == pytest.approx((40, 100), abs=1)


def test_the_manuals_receiver_passes_the_manuals_tests(tmp_path):
    manual = (EXAMPLE.parents[1] / "docs/writing-a-driver.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```(?:toml|python)\n(.*?)```", manual, re.DOTALL)
    project, driver, tests = blocks
    (tmp_path / "chamber_detector.py").write_text(driver, encoding="utf-8")
    (tmp_path / "test_detector.py").write_text(tests, encoding="utf-8")
    # What installing it would leave, without the seconds that pip takes.
    installed = tmp_path / "chamber_detector-1.0.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Name: chamber-detector\n", encoding="utf-8")
    entries = tomlkit.dumps(tomlkit.parse(project).unwrap()["project"]["entry-points"])
    (installed / "entry_points.txt").write_text(entries.replace('"', ""), encoding="utf-8")
    printed = python("pytest", cwd=tmp_path)
    assert " passed" in printed
    assert "skipped" not in printed
