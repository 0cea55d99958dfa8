import math
import subprocess
import sys
import tomllib

import pytest
from typer.testing import CliRunner

from chamber.cli import build_app
from chamber.drivers import Context, EmulatedBench
from chamber.errors import InputError
from chamber.scan.settings.bench import parse_bench
from chamber.workspace import Workspace
from chamber_simulators.plugin import chamber_simulators
from chamber_simulators.settings import SimulatorSettings

(SIMULATOR,) = chamber_simulators()

SCAN = {
    "name": "emulated",
    "frequencies": ["2.4 GHz"],
    "antenna": {"radius": "1 mm"},
    "plan": {"step": 45},
}


def simulate(*arguments):
    return CliRunner().invoke(build_app(), ["simulate", *arguments], catch_exceptions=False)


def test_the_printed_bench_measures_the_antenna_until_the_command_is_ended(tmp_path):
    settings = tmp_path / "range.toml"
    settings.write_text('[simulator]\nantenna = "horn"\nefficiency = 0.5\n', encoding="utf-8")
    options = ["--settings", settings, "--antenna", "short-dipole", "--speedup", "1000"]
    command = [sys.executable, "-m", "chamber", "simulate", *options, "-o", "chamber.toml"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        try:
            assert "ready" in process.stderr.readline()
            with Workspace(tmp_path) as workspace:
                result = workspace.run(SCAN)
        finally:
            process.terminate()
        printed, complaints = process.communicate()

    assert result.simulated
    assert result.results[0].directivity_dbi == pytest.approx(10 * math.log10(1.5), abs=1e-3)
    assert result.results[0].radiation_efficiency == pytest.approx(0.5, abs=1e-3)
    written = (tmp_path / "chamber.toml").read_text(encoding="utf-8")
    assert tomllib.loads(printed) == tomllib.loads(written)
    assert complaints == ""
    assert process.returncode == 0 or sys.platform == "win32"


@pytest.mark.parametrize(
    ("positioner", "receiver"),
    [(name, "nanovna") for name in SIMULATOR.emulators()["positioner"]]
    + [("grbl", name) for name in SIMULATOR.emulators()["receiver"]],
)
def test_every_emulator_gives_a_valid_bench_with_a_controller_for_each_axis(positioner, receiver):
    wanted = EmulatedBench(positioner, receiver, "elevation-over-azimuth")
    with SIMULATOR.serve(wanted, SimulatorSettings()) as tables:
        bench = parse_bench(tables)
    built = [driver.build(settings, Context()) for driver, settings in bench.positioner_drivers()]
    assert sorted(axis for each in built for axis in each.axes) == sorted(bench.axes)
    assert bench.is_simulated()


def test_the_names_can_be_listed():
    positioners, receivers = simulate("--list").stdout.splitlines()
    assert "grbl" in positioners
    assert "pna" in receivers


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--receiver vna", "no emulated receiver called 'vna'. Choose from: .*pna"),
        ("--mount gimbal", "no emulated mount called 'gimbal'"),
        ("--antenna hron", 'antenna = "hron": expected .*horn'),
        ("--speedup 1e300", "speedup = .*less than"),
        ("--settings empty.toml", r"empty.toml has no \[simulator\] table"),
        ("--settings faulty.toml", "faults.drop_rate works with the drivers called"),
        ("-o faulty.toml", "faulty.toml already exists"),
    ],
)
def test_a_mistake_is_named(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty.toml").touch()
    (tmp_path / "faulty.toml").write_text("[simulator.faults]\ndrop_rate = 0.1", encoding="utf-8")
    with pytest.raises(InputError, match=message):
        simulate(*arguments.split())
