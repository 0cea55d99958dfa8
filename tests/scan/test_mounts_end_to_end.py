"""Each mount and cut style, through the whole stack, against a sum over dipoles written here."""

import numpy as np
import pytest
import tomlkit

from chamber.errors import ChamberError
from chamber.workspace import Workspace
from tests.scan.benches import ONE_METRE_HZ, scan_of

_random = np.random.default_rng(4)
# Positions in wavelengths, and moments.
CIRCULAR = np.zeros((1, 3)), np.array([[1, -1j, 0]])
ASYMMETRIC = _random.uniform(-0.05, 0.05, (4, 3)), _random.normal(size=(4, 6)).view(complex)

ELEVATION = {"kind": "elevation-over-azimuth"}
SKEWED = {"offset": 37, "sign": -1}
BENCHES = {
    "conical": ({"cuts": "conical"}, "dual-port", {}),
    "great-circle": ({"cuts": "great-circle"}, "dual-port", {}),
    "great-circle-scattered": ({"cuts": "great-circle"}, "dual-port", {"grid": "equi-area"}),
    "elevation-conical": ({**ELEVATION, "cuts": "conical"}, "dual-port", {}),
    "elevation-great-circle": ({**ELEVATION, "cuts": "great-circle"}, "rotating", {}),
    "elevation-two-pass": (ELEVATION, "two-pass", {"grid": "equi-area"}),
    "turntable": ({"kind": "turntable", "azimuth": {"min": 0, "max": 360}}, "rotating", {}),
    "cuts": ({}, "dual-port", {"cuts": [10, 55]}),
    "blocked-cap": ({"azimuth": {"min": -120, "max": 0}}, "dual-port", {"theta_max": 120}),
    "half-roll": ({"roll": {"min": -90, "max": 90}}, "two-pass", {}),
    "offsets-and-signs": ({"azimuth": SKEWED, "roll": SKEWED, "probe": SKEWED}, "rotating", {}),
    "continuous": ({"roll": {"continuous": True}}, "dual-port", {}),
}


def workspace_with(folder, antenna, mount, polarisation="dual-port", **simulator):
    positions, moments = antenna
    header = "x_m,y_m,z_m,px_re,px_im,py_re,py_im,pz_re,pz_im"
    rows = np.hstack([positions, moments.view(float)])
    np.savetxt(folder / "antenna.csv", rows, delimiter=",", header=header, comments="")
    bench = {
        "mount": mount,
        "probe": {"polarisation": polarisation},
        "simulator": {"antenna": "dipoles", "file": "antenna.csv", **simulator},
    }
    (folder / "chamber.toml").write_text(tomlkit.dumps(bench), encoding="utf-8")
    return Workspace(folder)


def model_field(antenna, grid):
    positions, moments = antenna
    sin_t, cos_t = np.sin(grid.point_theta), np.cos(grid.point_theta)
    sin_p, cos_p = np.sin(grid.point_phi), np.cos(grid.point_phi)
    radial = np.stack([sin_t * cos_p, sin_t * sin_p, cos_t], axis=-1)
    theta_hat = np.stack([cos_t * cos_p, cos_t * sin_p, -sin_t], axis=-1)
    phi_hat = np.stack([-sin_p, cos_p, 0 * sin_p], axis=-1)
    field = np.exp(2j * np.pi * radial @ positions.T) @ moments
    return np.stack([(field * theta_hat).sum(-1), (field * phi_hat).sum(-1)], axis=-1)


def misfit(measured, model):
    """The worst difference, over the peak, once the range's one complex factor is taken out."""
    known = ~np.isnan(measured).any(axis=-1)
    measured, model = measured[known], model[known]
    factor = np.vdot(measured, model) / np.vdot(measured, measured)
    return np.abs(factor * measured - model).max() / np.abs(model).max()


def small_scan(**plan):
    size = {"points": 40} if "grid" in plan else {"step": 30}
    return scan_of(**size, **plan)


@pytest.mark.parametrize("antenna", [CIRCULAR, ASYMMETRIC], ids=["circular", "asymmetric"])
@pytest.mark.parametrize("name", BENCHES)
def test_complex_fields_agree_with_the_model(tmp_path, name, antenna):
    mount, polarisation, plan = BENCHES[name]
    with workspace_with(tmp_path, antenna, mount, polarisation) as workspace:
        scan = small_scan(**plan)
        pattern = workspace.pattern(workspace.run(scan).run)
        planned = workspace.plan(scan).planned
    assert pattern.frequencies_hz.tolist() == [ONE_METRE_HZ]
    assert np.isfinite(pattern.power).sum() == planned
    assert misfit(pattern.values[0], model_field(antenna, pattern.grid)) < 1e-6


@pytest.mark.parametrize(("run_up", "agrees"), [(3, True), (0, False)])
def test_the_one_way_approach_gives_true_fields_on_a_slack_mount(tmp_path, run_up, agrees):
    mount = {"azimuth": {"backlash": run_up}, "roll": {"backlash": run_up}}
    with workspace_with(tmp_path, ASYMMETRIC, mount, backlash=2) as workspace:
        pattern = workspace.pattern(workspace.run(small_scan()).run)
    assert (misfit(pattern.values[0], model_field(ASYMMETRIC, pattern.grid)) < 1e-6) == agrees


@pytest.mark.parametrize("cuts", ["conical", "great-circle"])
def test_one_polarisation_is_e_theta_at_the_poles_too_and_is_labelled(tmp_path, cuts):
    with workspace_with(tmp_path, ASYMMETRIC, {"cuts": cuts}, "single") as workspace:
        result = workspace.run(small_scan())
        pattern = workspace.pattern(result.run)
    assert (pattern.components, pattern.grid.counts[0]) == ("theta", 12)
    assert misfit(pattern.values[0], model_field(ASYMMETRIC, pattern.grid)[:, :1]) < 1e-6
    assert "one-polarisation" in [warning.code for warning in result.warnings]


def test_an_elevation_mount_without_phase_gives_total_power(tmp_path):
    with workspace_with(tmp_path, ASYMMETRIC, ELEVATION, phase=False) as workspace:
        pattern = workspace.pattern(workspace.run(small_scan()).run)
    power = (np.abs(model_field(ASYMMETRIC, pattern.grid)) ** 2).sum(axis=-1, keepdims=True)
    assert pattern.components == "total"
    assert misfit(pattern.values[0], power) < 1e-6


@pytest.mark.parametrize("name", ["conical", "elevation-great-circle", "half-roll"])
def test_a_plan_predicts_the_chamber_time(tmp_path, name):
    mount, polarisation, _ = BENCHES[name]
    scan = scan_of(grid="compact", drift_check="5 min")
    with workspace_with(tmp_path, ASYMMETRIC, mount, polarisation) as workspace:
        taken_s = workspace.details(workspace.run(scan).run).chamber_time_s
        assert workspace.plan(scan).duration_s == pytest.approx(taken_s, rel=0.05)


def test_a_scan_beyond_the_limits_moves_nothing(tmp_path):
    mount = {"azimuth": {"min": -90, "max": 90}}
    with workspace_with(tmp_path, CIRCULAR, mount, journal="journal.jsonl") as workspace:
        with pytest.raises(ChamberError, match="beyond the mount's limits"):
            workspace.run(small_scan())
        assert not (tmp_path / "journal.jsonl").exists()
        workspace.run(small_scan(theta_max=90))
    assert '"move"' in (tmp_path / "journal.jsonl").read_text(encoding="utf-8")
