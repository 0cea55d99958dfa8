import re

import pytest

from chamber.errors import InputError
from chamber.scan.settings import bench as bench_module
from chamber.scan.settings.bench import BenchSettings, load_bench


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "chamber.toml").write_text(text, encoding=encoding)
    return load_bench(tmp_path / "chamber.toml")


def test_with_no_file_the_bench_is_the_simulator_on_the_reference_mount(tmp_path):
    bench = load_bench(tmp_path / "chamber.toml")
    assert bench.is_simulated()
    assert bench.axes == ("azimuth", "roll")
    assert (bench.mount.azimuth.limits, bench.mount.roll.limits) == ((-180, 180), (0, 360))
    assert (bench.mount.roll.speed, bench.mount.roll.acceleration) == (20, 20)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_units_letter_case_and_decimal_commas(tmp_path, encoding):
    text = """
        [Receiver]
        Driver = "SIM"
        [Mount]
        kind = "Turntable"
        azimuth = { min = "-90,5°", speed = "2 rpm", acceleration = "5 °/s²" }
        [range]
        probe_gain_dbi = "10,5 dBi"
        cable_loss_db = 3
        [simulator]
        antenna = "Half Wave Dipole"
    """
    bench = load(tmp_path, text, encoding)
    azimuth = bench.mount.azimuth
    assert (azimuth.limits, azimuth.speed, azimuth.acceleration) == ((-90.5, 180), 12, 5)
    assert (bench.range.probe_gain_dbi, bench.range.cable_loss_db) == (10.5, (3, 3))
    assert (bench.mount.kind, bench.simulator_settings().antenna) == (
        "turntable",
        "half-wave-dipole",
    )


def test_a_path_is_relative_to_the_bench_file(tmp_path):
    bench = load(tmp_path, '[simulator]\nantenna = "dipoles"\nfile = "models/a.csv"')
    assert bench.simulator_settings().file == tmp_path.resolve() / "models" / "a.csv"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[positioner]\ndriver = "manual"', "[receiver] is missing"),
        (
            'receiver.driver = "simm"\npositioner.driver = "sim"',
            "no such driver. Did you mean sim?",
        ),
        ("[receiver]", "receiver.driver is missing"),
        (
            '[positioner]\ndriver = "sim"\naxis = 1',
            "unknown key positioner.axis. Did you mean axes?",
        ),
        ('positioner = [{driver = "sim"}, {driver = "sim", axes = 3}]', "positioner[2].axes = 3"),
        ("[simulator]\nefficiency = 2", "simulator.efficiency = 2: expected a value less than"),
        (
            "[simulator.faults]\ndrop = 1",
            "unknown key simulator.faults.drop. Did you mean drop_rate?",
        ),
        ('[probe]\npolarization = "single"', "Did you mean polarisation?"),
        ("[mount.roll]\nmin = 400", "mount.roll: expected min"),
        ("[mount.roll]\nsign = 2", "mount.roll.sign = 2: expected 1 or -1"),
        ("[mount.roll]\ncontinuous = true\nmax = 90", "a continuous axis has no min or max"),
        ("[mount]\nspeed = 3", "It belongs under [mount.azimuth]"),
        ("[range]\ncable_loss_db = [1, 2, 3]", "expected one loss, or a list of two"),
        (
            'probe.polarisation = "rotating"\nmount.probe.max = 45',
            "mount.probe: expected min and max",
        ),
        ('[simulator]\nfile = "C:\\Users\\a.csv"', "Put a Windows path in single quotes"),
    ],
)
def test_a_mistake_names_file_key_and_expectation(tmp_path, text, message):
    with pytest.raises(InputError, match=r"chamber\.toml: .*" + re.escape(message)):
        load(tmp_path, text)


def test_the_stored_copy_needs_no_plugin_and_holds_no_password(tmp_path, monkeypatch):
    text = """
        positioner = { driver = "sim", axes = ["azimuth", "roll"] }
        mount.roll.continuous = true
        notify.urls = ["mailto://me:hunter2@example.org"]
    """
    bench = load(tmp_path, text)
    stored = bench.model_dump_json()
    monkeypatch.delattr(bench_module, "installed_plugins")
    again = BenchSettings.model_validate_json(stored)
    assert (again.mount, again.range, again.positioner) == (
        bench.mount,
        bench.range,
        bench.positioner,
    )
    assert "notify" not in stored
