import math
from datetime import timedelta

import numpy as np
import pytest

from chamber import CalibrationRequest, ChamberError, Control, InputError
from chamber_simulators.receiver import SimReceiver
from tests.workspaces import BEAM_DBI, beam_scan, codes, journal, workspace_with, write_bench

FREQUENCIES = [1e9, 1.5e9]
GAIN_DBI = BEAM_DBI + 10 * math.log10(0.6)
REALIZED_DBI = GAIN_DBI + 10 * math.log10(1 - 0.5**2)
STANDARD = {"frequencies_hz": [0.5e9, 2e9], "gain_dbi": [15, 15]}
# Turned, so that both ports carry the beam.
LOSSY = {
    "efficiency": 0.6,
    "reflection": 0.5,
    "turn": {"theta": 25, "phi": 70, "spin": 10},
    "cable_loss_db": [3.0, 7.5],
    "cable_phase": [20, -75],
    "distance": 4,
    "probe_gain_dbi": 12.5,
}
SITES = {
    "transfer": {},
    "two-antenna": {"distance": 4},
    "three-antenna": {"distance": 4},
    "friis": {"distance": 4, "probe_gain_dbi": 12.5},
}


def request(method="transfer", **more):
    given = {"standard": STANDARD} if method == "transfer" else {"through": True}
    given |= {"name": "bench", "method": method, "frequencies_hz": FREQUENCIES, **more}
    return CalibrationRequest(**given)


def assert_recovered(result):
    for at in result.results:
        assert at.gain_dbi == pytest.approx(GAIN_DBI, abs=0.02)
        assert at.realized_gain_dbi == pytest.approx(REALIZED_DBI, abs=0.02)
        assert 10 * math.log10(at.radiation_efficiency / 0.6) == pytest.approx(0, abs=0.02)
        assert 10 * math.log10(at.total_efficiency / 0.45) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("method", SITES)
@pytest.mark.parametrize(
    ("phase", "polarisation"), [(True, "dual-port"), (False, "dual-port"), (True, "rotating")]
)
def test_each_method_recovers_a_lossy_mismatched_antenna(tmp_path, method, phase, polarisation):
    workspace = workspace_with(
        tmp_path,
        simulator={**LOSSY, "phase": phase, "snr_db": 75},
        range=SITES[method],
        probe={"polarisation": polarisation},
    )
    workspace.calibrate(request(method))
    result = workspace.run(beam_scan(FREQUENCIES, calibration="bench"))
    assert_recovered(result)
    assert result.calibration == "bench"
    assert not {code for code in codes(result) if code.startswith("calibration")}


@pytest.mark.parametrize("method", SITES)
@pytest.mark.parametrize("kind", ["roll-over-azimuth", "elevation-over-azimuth"])
def test_each_method_finds_the_ports_balance(tmp_path, method, kind):
    workspace = workspace_with(tmp_path, simulator=LOSSY, range=SITES[method], mount={"kind": kind})
    calibration = workspace.calibrate(request(method, through=True))
    first, second = calibration.ports
    assert np.subtract(second.loss_db, first.loss_db) == pytest.approx([4.5, 4.5])
    assert second.phase_deg == pytest.approx([95, 95])
    assert (*first.cable_loss_db, *second.cable_loss_db) == pytest.approx((3, 3, 7.5, 7.5))
    assert workspace.calibrations() == [calibration]


def test_three_antennas_give_all_three_gains(tmp_path):
    workspace = workspace_with(tmp_path, simulator=LOSSY, range={"distance": 4})
    antennas = workspace.calibrate(request("three-antenna")).antennas
    gains = {name: table.gain_dbi[0] for name, table in antennas.items()}
    assert gains == pytest.approx({"standard": 15, "second": 7, "probe": 12.5})


def test_the_range_table_alone_gives_gain(tmp_path):
    site = {**SITES["friis"], "cable_loss_db": [3.0, 7.5]}
    workspace = workspace_with(tmp_path, simulator={**LOSSY, "cable_phase": 0}, range=site)
    assert_recovered(workspace.run(beam_scan(FREQUENCIES)))


def test_a_calibration_applies_to_an_old_run_and_leaves_its_samples(tmp_path):
    workspace = workspace_with(tmp_path, simulator=LOSSY)
    raw = workspace.run(beam_scan(FREQUENCIES))
    assert raw.results[0].realized_gain_dbi is None
    workspace.calibrate(request())
    assert_recovered(workspace.analyze(1, calibration="bench"))
    assert workspace.analyze(1, frequencies_hz=FREQUENCIES).results == raw.results


def test_a_run_keeps_its_calibration_when_the_name_is_used_again(tmp_path):
    workspace = workspace_with(tmp_path, simulator=LOSSY)
    workspace.calibrate(request())
    workspace.run(beam_scan(FREQUENCIES, calibration="bench"))
    workspace.calibrate(request(standard={**STANDARD, "gain_dbi": [21, 21]}))
    assert_recovered(workspace.analyze(1, frequencies_hz=FREQUENCIES))
    anew = workspace.analyze(1, calibration="bench")
    assert anew.results[0].radiation_efficiency == pytest.approx(0.6 * 10**0.6, rel=1e-3)
    assert "efficiency-above-one" in codes(anew)


def test_nothing_is_extrapolated(tmp_path):
    workspace = workspace_with(tmp_path, simulator={"journal": "journal"})
    with pytest.raises(InputError, match="3 GHz is outside the standard's table"):
        workspace.calibrate(request(frequencies_hz=[1e9, 3e9]))
    assert not journal(tmp_path)
    workspace.calibrate(request())
    with pytest.raises(InputError, match=r'1\.6 GHz is outside calibration "bench"'):
        workspace.run(beam_scan([1e9, 1.6e9], calibration="bench"))
    with pytest.raises(InputError, match=r'no calibration called "other".*"bench"'):
        workspace.run(beam_scan(calibration="other"))
    assert not workspace.runs()


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda made: {"created_at": made.created_at - timedelta(days=31)}, "calibration-old"),
        (lambda made: {"receiver_settings": {"power_dbm": -10.0}}, "calibration-settings"),
        (lambda made: {"receiver": "another"}, "calibration-settings"),
        (lambda made: {"frequencies_hz": [0.9e9, 1.5e9]}, "calibration-interpolated"),
    ],
)
def test_a_doubtful_calibration_gives_a_warning(tmp_path, change, code):
    workspace = workspace_with(tmp_path)
    made = workspace.calibrate(request())
    workspace.store.calibrations.add(made.model_copy(update=change(made)))
    assert code in codes(workspace.run(beam_scan(calibration="bench", step=90)))


def test_a_probe_that_has_moved_since_the_calibration_gives_a_warning(tmp_path):
    workspace = workspace_with(tmp_path, range={"distance": 3})
    workspace.calibrate(request())
    write_bench(tmp_path, range={"distance": 4})
    result = workspace.run(beam_scan(calibration="bench"))
    assert any("distance was 3.0 and is 4.0" in warning.message for warning in result.warnings)


def test_the_standards_uncertainty_is_in_the_gains_budget(tmp_path):
    workspace = workspace_with(tmp_path)
    workspace.calibrate(request(uncertainty_db=0.3))
    (at,) = workspace.run(beam_scan(calibration="bench")).results
    assert at.gain_budget.reference_db == pytest.approx(0.3)
    assert at.directivity_uncertainty_db < 0.02


def test_a_calibration_in_the_noise_is_not_stored(tmp_path):
    workspace = workspace_with(tmp_path, simulator={"snr_db": -10})
    with pytest.raises(ChamberError, match="no signal clear of the noise"):
        workspace.calibrate(request())
    assert not workspace.calibrations()


def test_the_operator_is_told_each_step(tmp_path):
    workspace = workspace_with(tmp_path, simulator={"operator": True}, range={"distance": 3})
    asked = []
    workspace.calibrate(request("three-antenna"), control=Control(ask=asked.append))
    assert [text.split()[0] for text in asked] == ["Join"] * 2 + ["Connect"] * 3
    with pytest.raises(ChamberError, match="needs an operator"):
        workspace.calibrate(request())


@pytest.mark.parametrize("calibrated_on", ["friis", "network analyser", "spectrum analyser"])
def test_an_active_antenna_gives_trp_and_eirp(tmp_path, calibrated_on):
    site = {**SITES["friis"], "cable_loss_db": [3.0, 7.5], "source_power_dbm": -5}
    site["feed_loss_db"] = 2.0
    simulator = {**LOSSY, "reflection": 0, "transmit_power_dbm": 20}
    workspace = workspace_with(tmp_path, simulator=LOSSY)
    if calibrated_on == "network analyser":
        workspace.calibrate(request())
    write_bench(tmp_path, simulator=simulator, range=site)
    if calibrated_on == "spectrum analyser":
        workspace.calibrate(request())
    calibration = None if calibrated_on == "friis" else "bench"
    (at,) = workspace.run(beam_scan(antenna={"active": True}, calibration=calibration)).results
    assert at.trp_dbm == pytest.approx(20 + 10 * math.log10(0.6), abs=1e-3)
    assert at.peak_eirp_dbm == pytest.approx(20 + GAIN_DBI, abs=1e-3)
    assert at.gain_dbi is None


def test_a_touchstone_file_takes_the_place_of_the_measured_s11(tmp_path):
    (tmp_path / "a.s1p").write_text("# GHz S MA R 50\n0.5 0.2 0\n2 0.2 0\n", encoding="utf-8")
    (tmp_path / "scan.toml").write_text(
        'frequencies = [1e9]\n[antenna]\nradius = 0.01\nreflection = "a.s1p"\n[plan]\nstep = 20\n',
        encoding="utf-8",
    )
    workspace = workspace_with(tmp_path, range=SITES["friis"], simulator={"reflection": 0.5})
    (at,) = workspace.run(tmp_path / "scan.toml").results
    assert at.gain_dbi - at.realized_gain_dbi == pytest.approx(-10 * math.log10(1 - 0.2**2))


@pytest.mark.parametrize("phase", [True, False])
def test_stated_cables_balance_the_ports_where_there_is_no_gain(tmp_path, phase):
    simulator = {**LOSSY, "cable_phase": 0, "phase": phase}
    workspace = workspace_with(tmp_path, simulator=simulator, range={"cable_loss_db": [3.0, 7.5]})
    (at,) = workspace.run(beam_scan()).results
    assert (at.directivity_dbi, at.gain_dbi) == (pytest.approx(BEAM_DBI, abs=1e-3), None)


def test_s11_keeps_its_size_between_the_points_of_its_file(tmp_path):
    quarter_turn = {"frequencies_hz": [0.5e9, 1.5e9], "re": [0.5, 0], "im": [0, -0.5]}
    workspace = workspace_with(tmp_path)
    workspace.run(beam_scan(antenna={"reflection": quarter_turn}, step=90))
    assert workspace.pattern(1).reflection == pytest.approx([0.5 * np.exp(-0.25j * np.pi)])


def round_frequencies(monkeypatch, step_hz):
    configure = SimReceiver.configure
    monkeypatch.setattr(
        SimReceiver, "configure", lambda self, hz: configure(self, np.round(hz / step_hz) * step_hz)
    )


@pytest.mark.parametrize("band", [[0.99999e9, 1.50001e9], [1.00001e9, 1.49999e9]])
def test_an_instruments_rounding_does_not_step_past_a_tables_ends(tmp_path, monkeypatch, band):
    round_frequencies(monkeypatch, 1e5)
    workspace = workspace_with(tmp_path, simulator=LOSSY)
    standard = {**STANDARD, "frequencies_hz": band}
    workspace.calibrate(request(frequencies_hz=band, standard=standard))
    result = workspace.run(beam_scan(band, calibration="bench"))
    assert_recovered(result)
    assert [at.frequency_hz for at in result.results] == FREQUENCIES
    assert "calibration-interpolated" not in codes(result)


def test_frequencies_that_the_instrument_rounds_to_one_are_refused(tmp_path, monkeypatch):
    round_frequencies(monkeypatch, 1e5)
    with pytest.raises(InputError, match="too coarse"):
        workspace_with(tmp_path).run(beam_scan([1e9, 1.00001e9]))


@pytest.mark.parametrize(("low", "zero", "quarter"), [(0, 0, 90), (10, 360, 90), (-360, 0, -270)])
def test_the_mount_faces_the_probe_before_any_cable_is_joined_and_afterwards(
    tmp_path, low, zero, quarter
):
    workspace = workspace_with(
        tmp_path,
        simulator={**LOSSY, "operator": True, "journal": "journal"},
        mount={"roll": {"min": low, "max": low + 360}},
    )

    def rolls():
        return [move["targets"]["roll"] for move in journal(tmp_path, "move")]

    when_asked = []
    control = Control(ask=lambda _: when_asked.append(rolls()))
    calibration = workspace.calibrate(request(through=True), control=control)
    assert when_asked == [[zero]] * 3
    assert rolls() == [zero, quarter, zero]
    assert calibration.ports[1].phase_deg == pytest.approx([95, 95])
