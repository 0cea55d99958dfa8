"""The driver in examples/ is installed as a stranger's would be, and scanned with."""

import json
import math
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import tomlkit

from chamber.drivers import RealClock
from chamber_simulators.emulators.registry import ReceiverEmulator, Site, find_emulators
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import VirtualRange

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
    settings = SimulatorSettings(**tilted, instant_mount=True, sweep_time=0)
    with Site(VirtualRange(settings, RealClock())) as site:
        address = site.serve_serial(firmware(site.range)).url
        quick = {"speed": 1e6, "acceleration": 1e9}
        bench = {
            "simulated": True,
            "positioner": {"driver": "stepper", "address": address},
            "receiver": find_emulators(ReceiverEmulator)["pna"].start(site),
            "mount": {"settle": 0, "azimuth": quick, "roll": quick},
        }
        (tmp_path / "chamber.toml").write_text(tomlkit.dumps(bench), encoding="utf-8")
        (tmp_path / "scan.toml").write_text(SCAN, encoding="utf-8")
        printed = python("chamber", "run", "scan.toml", "--home", ".", "--json", cwd=tmp_path)

    (result,) = json.loads(printed)["results"]
    assert result["directivity_dbi"] == pytest.approx(10 * math.log10(3), abs=0.01)
    assert (result["peak_theta_deg"], result["peak_phi_deg"]) == pytest.approx((40, 100), abs=1)
