"""Workspaces with simulated benches, for tests that go through the whole stack."""

import json
import math

import tomlkit

from chamber import Control, Workspace

# The simulator's default antenna has D = 9, and a step of 20° measures it exactly.
BEAM_DBI = 10 * math.log10(9)
BEAM_POINTS = 2 + 8 * 18


def write_bench(home, **tables):
    home.mkdir(exist_ok=True)
    (home / "chamber.toml").write_text(tomlkit.dumps(tables), encoding="utf-8")


def workspace_with(home, **tables):
    write_bench(home, **tables)
    return Workspace(home)


def beam_scan(frequencies=("1 GHz",), antenna=None, calibration=None, **plan):
    scan = {
        "name": "beam",
        "frequencies": list(frequencies),
        "antenna": {"radius": "1 cm", **(antenna or {})},
        "plan": {"step": 20, **plan},
    }
    return scan | ({"calibration": calibration} if calibration else {})


def write_scan(folder, scan=None):
    path = folder / "scan.toml"
    path.write_text(tomlkit.dumps(scan or beam_scan()), encoding="utf-8")
    return path


def write_dipoles(path, dipoles):
    lines = ["x_m,y_m,z_m,px_re,px_im,py_re,py_im,pz_re,pz_im"]
    for position, moment in zip(dipoles.positions, dipoles.moments, strict=True):
        numbers = [*position, *(part for one in moment for part in (one.real, one.imag))]
        lines.append(",".join(repr(float(number)) for number in numbers))
    path.write_text("\n".join(lines), encoding="utf-8")
    return str(path)


def run_until(workspace, scan, samples, action="stop"):
    """Begin a scan, and stop, pause or cancel it at this many samples."""
    control = Control()

    def listen(progress):
        if progress.samples == samples:
            getattr(control, action)()

    return workspace.run(scan, control=control, on_progress=listen)


def journal(home, event=None):
    """What the simulated instruments have been told, if [simulator] has journal = "journal"."""
    path = home / "journal"
    lines = path.read_text(encoding="utf-8").split("\n")[:-1] if path.exists() else []
    return [entry for entry in map(json.loads, lines) if event in (None, entry["event"])]


def codes(result):
    return {warning.code for warning in result.warnings}
