import pytest

from tests.workspaces import BEAM_DBI, beam_scan, write_bench, write_scan


def test_a_data_sheets_table_calibrates_a_scan(command, tmp_path):
    write_bench(tmp_path, simulator={"efficiency": 0.5, "cable_loss_db": [2, 5]})
    table = "Standard horn 42\r\n\r\nFrequency (GHz);Gain (dBi)\r\n0,5;15,0\r\n2,0;15,0\r\n"
    (tmp_path / "horn.csv").write_text(table, encoding="utf-16", newline="")
    scan = write_scan(tmp_path, beam_scan(calibration="monday"))
    made = command("calibrate", scan, "--standard", "horn.csv", "--uncertainty", 0.25)
    assert 'Calibration "monday": transfer' in made.out
    (at,) = command("run", scan, "--json").json["results"]
    assert at["gain_dbi"] == pytest.approx(BEAM_DBI - 3.0103, abs=1e-3)
    assert at["gain_uncertainty_db"] == pytest.approx(0.25, abs=1e-3)
    assert "monday (simulated)" in command("calibrations").out
    assert command("calibrations", "monday", "--json").json["method"] == "transfer"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "needs `standard`"),
        (["--method", "two-antenna"], "needs distance"),
        (["--method", "guess"], "--method: expected"),
        (["--method", "friis", "--uncertainty", "-1"], "--uncertainty:"),
    ],
)
def test_what_cannot_work_is_refused(command, tmp_path, flags, cause):
    refused = command("calibrate", write_scan(tmp_path), *flags)
    assert refused.status == 2
    assert cause in refused.err
